#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace vicinity {

/// An array of lists of fixed lengths, with cheap copies. The lists are kept in pages, which a copy
/// shares with its original until it edits them (copy on write). So a new version of a large array
/// costs only the pages that differ, and readers of the old one are not disturbed.
///
/// REQUIRES: an object is not edited after it has been copied.
template <class Element>
class PagedLists {
public:
    /// Where each list starts among all the elements, and then their count.
    using Starts = std::shared_ptr<const std::vector<std::uint32_t>>;

    PagedLists() = default;

    /// The elements start with their default values.
    explicit PagedLists(Starts starts) : starts_(std::move(starts)), offsets_(starts_->data()) {
        for (std::size_t first = 0; first < size(); first += lists_in_page) {
            pages_.push_back(
                {std::make_shared<Element[]>(page_length(pages_.size())), offsets_[first]});
        }
        is_own_.assign(pages_.size(), 1);
    }

    PagedLists(const PagedLists& other)
        : starts_(other.starts_),
          offsets_(other.offsets_),
          pages_(other.pages_),
          is_own_(pages_.size(), 0) {}
    PagedLists(PagedLists&&) noexcept = default;
    PagedLists& operator=(const PagedLists&) = delete;
    PagedLists& operator=(PagedLists&&) noexcept = default;
    ~PagedLists() = default;

    std::size_t size() const { return starts_->size() - 1; }

    std::span<const Element> operator[](std::size_t list) const { return elements_of(list); }

    /// Threads may edit different lists at once, but only after `own_all`.
    std::span<Element> edit(std::size_t list) {
        own(list / lists_in_page);
        return elements_of(list);
    }

    void own_all() {
        for (std::size_t page = 0; page < pages_.size(); ++page) own(page);
    }

private:
    /// A free choice, which trades the size of the page table against that of each page's copy.
    static constexpr std::size_t lists_in_page = 128;

    struct Page {
        std::shared_ptr<Element[]> elements;
        std::uint32_t first;  // The offset of its first element.
    };

    std::size_t page_length(std::size_t page) const {
        return offsets_[std::min(size(), (page + 1) * lists_in_page)] -
               offsets_[page * lists_in_page];
    }

    std::span<Element> elements_of(std::size_t list) const {
        const Page& page = pages_[list / lists_in_page];
        return {page.elements.get() + (offsets_[list] - page.first),
                offsets_[list + 1] - offsets_[list]};
    }

    void own(std::size_t page) {
        if (is_own_[page] != 0) return;
        auto copy = std::make_shared<Element[]>(page_length(page));
        std::copy_n(pages_[page].elements.get(), page_length(page), copy.get());
        pages_[page].elements = std::move(copy);
        is_own_[page] = 1;
    }

    Starts starts_;
    const std::uint32_t* offsets_ = nullptr;  // The data of `starts_`.
    std::vector<Page> pages_;
    std::vector<std::uint8_t> is_own_;  // For each page, whether nothing else shares it.
};

/// An array with cheap copies, under the same rules as PagedLists.
template <class Element>
class PagedArray {
public:
    explicit PagedArray(std::size_t size)
        : pages_(std::make_shared<const std::vector<std::uint32_t>>(starts_for(size))) {}

    const Element& operator[](std::size_t i) const { return pages_[i / run][i % run]; }
    Element& edit(std::size_t i) { return pages_.edit(i / run)[i % run]; }

private:
    /// The elements in each list, which is enough to keep the lists' offsets in the cache.
    static constexpr std::size_t run = 64;

    static std::vector<std::uint32_t> starts_for(std::size_t size) {
        std::vector<std::uint32_t> starts;
        for (std::size_t first = 0; first < size + run; first += run) {
            starts.push_back(static_cast<std::uint32_t>(std::min(first, size)));
        }
        return starts;
    }

    PagedLists<Element> pages_;
};

}  // namespace vicinity
