#include "cli/form.h"

#include "core/base/text.h"
#include "core/system/token.h"
#include "datasets/common/load.h"

namespace vicinity::cli {
namespace {

/// A free choice: larger blocks mean fewer system calls but more memory.
constexpr std::size_t form_block_size = 1 << 18;

}  // namespace

Form::Form(const sql::LoadJob& job) : boundary_("vicinity-" + random_hex(32)) {
    const datasets::FileAccess access;
    for (const datasets::File& file : access.resolve(job.pattern)) {
        add_file("file", file);
        if (!is_one_of(file.path.extension().string(), ".shp .gpkg")) continue;
        for (const char* extension : {".shx", ".dbf", ".prj", ".cpg", ".gpkg-wal"}) {
            if (auto part = access.beside(file, extension)) {
                part->name = std::filesystem::path(file.name).replace_extension(extension);
                add_file("file", *part);
            }
        }
    }
    for (const auto& [name, value] : job.options) {
        if (equal_ignoring_case(name, "nodes")) add_file("nodes", access.resolve(value).front());
    }
    add_text(fmt::format("--{}--\r\n", boundary_));
}

void Form::add_text(std::string text) {
    size_ += text.size();
    pieces_.emplace_back(std::move(text));
}

void Form::add_file(std::string_view field, const datasets::File& file) {
    std::string name = file.name;
    std::ranges::replace_if(
        name, [](char c) { return c == '"' || c == '\\' || (is_ascii(c) && c < ' '); }, '_');
    add_text(
        fmt::format("--{}\r\nContent-Disposition: form-data; name=\"{}\"; filename=\"{}\"\r\n\r\n",
                    boundary_, field, name));
    if (const std::size_t size = std::filesystem::file_size(file.path); size > 0) {
        size_ += size;
        pieces_.emplace_back(Content{file, size});
    }
    add_text("\r\n");
}

std::string_view Form::next() {
    if (pieces_.empty()) return {};
    if (auto* content = std::get_if<Content>(&pieces_.front())) {
        if (!in_.is_open()) in_.open(content->file.path, std::ios::binary);
        block_.resize(std::min<std::size_t>(content->left, form_block_size));
        if (!in_.read(block_.data(), std::ssize(block_))) {
            throw datasets::bad_input(content->file, 0, "it cannot be read to its end");
        }
        content->left -= block_.size();
        if (content->left > 0) return block_;
        in_.close();
    } else {
        block_ = std::move(std::get<std::string>(pieces_.front()));
    }
    pieces_.pop_front();
    return block_;
}

}  // namespace vicinity::cli
