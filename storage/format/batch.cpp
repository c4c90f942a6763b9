#include "storage/format/batch.h"

#include "core/types/geometry_blob.h"
#include "core/types/timestamp.h"
#include "storage/format/bytes.h"

namespace vicinity::storage {
namespace {

/// A batch is also full once its texts and blobs take this many bytes for each row that it may
/// have. A free choice, which closes a batch of 4,096 wide rows at 2 MiB.
constexpr std::size_t max_dictionary_bytes_per_row = 512;

Form usual_form_of(ColumnType type) {
    switch (type) {
        case ColumnType::any:
        case ColumnType::integer: return Form::integers;
        case ColumnType::real: return Form::reals;
        case ColumnType::timestamp: return Form::instants;
        case ColumnType::geometry: return Form::points;
        case ColumnType::planar_geometry: return Form::planar_points;
        default: return Form::dictionary;
    }
}

Space space_of_form(Form form) {
    return form == Form::points ? Space::sphere : Space::plane;
}

std::size_t size_of(const Value& value) {
    if (const auto* text = std::get_if<std::string>(&value)) return text->size();
    const auto* blob = std::get_if<Blob>(&value);
    return blob == nullptr ? 0 : blob->bytes.size();
}

// A damaged block can hold integers that stand for no valid value. Filters work on any integer, so
// the check is put off until a Value is made, and costs a scan nothing.
double checked_real(double real) {
    if (std::isnan(real)) ByteReader::fail();
    return real;
}

Instant checked_instant(std::int64_t microseconds) {
    using std::chrono::year;
    // The years that a stored timestamp's four digits can spell.
    constexpr Instant first = std::chrono::sys_days(year(0) / 1 / 1);
    constexpr Instant end = std::chrono::sys_days(year(10'000) / 1 / 1);
    const Instant instant{std::chrono::microseconds(microseconds)};
    if (instant < first || instant >= end) ByteReader::fail();
    return instant;
}

template <class Element>
void gather(std::vector<Element>& to, const std::vector<Element>& from, const Selection& rows) {
    to.resize(to.size() + rows.size());
    Element* next = to.data() + to.size() - rows.size();
    rows.for_each([&](std::size_t row) { *next++ = from[row]; });
}

}  // namespace

Value ColumnVector::value(std::size_t row) const {
    if (is_null(row)) return {};
    switch (form) {
        case Form::integers: return raw[row];
        case Form::reals: return checked_real(real(row));
        case Form::instants: return format_instant(checked_instant(raw[row]));
        case Form::dictionary: return dictionary[raw[row]];
        default: return encode_point(point(row), space_of_form(form));
    }
}

std::size_t ColumnVector::bytes() const {
    std::size_t total = sizeof *this + 8 * (raw.size() + raw_y.size()) + nulls.size();
    for (const Value& entry : dictionary) total += sizeof entry + size_of(entry);
    return total;
}

void Selection::keep_between(std::size_t first, std::size_t end) {
    if (!rows_.empty()) return keep_if([=](std::size_t row) { return row >= first && row < end; });
    end = std::min(end, first_ + count_);
    first_ = std::max(first_, first);
    count_ = end > first_ ? end - first_ : 0;
}

VectorBuilder::VectorBuilder(ColumnType type)
    : usual_form_(usual_form_of(type)), vector_{usual_form_} {}

bool VectorBuilder::add_in_form(const Value& value) {
    std::vector<std::int64_t>& raw = vector_.raw;
    if (vector_.form == Form::dictionary) {
        raw.push_back(code_for(value));
    } else if (const auto* integer = std::get_if<std::int64_t>(&value)) {
        if (vector_.form != Form::integers) return false;
        raw.push_back(*integer);
    } else if (const auto* real = std::get_if<double>(&value)) {
        if (vector_.form != Form::reals) return false;
        raw.push_back(std::bit_cast<std::int64_t>(*real));
    } else if (const auto* text = std::get_if<std::string>(&value)) {
        const auto instant =
            vector_.form == Form::instants ? parse_stored_instant(*text) : std::nullopt;
        if (!instant) return false;
        raw.push_back(instant->time_since_epoch().count());
    } else {
        const auto point = vector_.has_points() ? decode_point(std::get<Blob>(value).bytes,
                                                               space_of_form(vector_.form))
                                                : std::nullopt;
        if (!point) return false;
        raw.push_back(std::bit_cast<std::int64_t>(point->x));
        vector_.raw_y.push_back(std::bit_cast<std::int64_t>(point->y));
    }
    return true;
}

std::int64_t VectorBuilder::code_for(const Value& value) {
    Row& dictionary = vector_.dictionary;
    // -0.0 compares as equal to 0.0, so a look-up would lose its sign. It always gets a new entry.
    const auto* real = std::get_if<double>(&value);
    if (real == nullptr || *real != 0 || !std::signbit(*real)) {
        const auto last = static_cast<std::size_t>(vector_.raw.empty() ? 0 : vector_.raw.back());
        if (real == nullptr && last < dictionary.size() && dictionary[last] == value) {
            return static_cast<std::int64_t>(last);
        }
        const auto [entry, is_new] = codes_.try_emplace(value, std::ssize(dictionary));
        if (!is_new) return entry->second;
    }
    dictionary.push_back(value);
    dictionary_bytes_ += size_of(value);
    return std::ssize(dictionary) - 1;
}

void VectorBuilder::turn_into_dictionary() {
    vector_.nulls.resize(vector_.size());
    const ColumnVector old = std::exchange(vector_, {Form::dictionary});
    for (std::size_t row = 0; row < old.size(); ++row) add(old.value(row));
}

void VectorBuilder::add(const Value& value) {
    if (is_null(value)) {
        // A NULL repeats the previous row's integer, which then encodes to almost nothing.
        vector_.nulls.resize(vector_.size());
        vector_.nulls.push_back(1);
        vector_.raw.push_back(vector_.raw.empty() ? 0 : vector_.raw.back());
        if (vector_.has_points()) {
            vector_.raw_y.push_back(vector_.raw_y.empty() ? 0 : vector_.raw_y.back());
        }
    } else if (!add_in_form(value)) {
        turn_into_dictionary();
        add_in_form(value);
    }
}

void VectorBuilder::add(const ColumnVector& from, const Selection& rows) {
    if (from.form != vector_.form) {
        return rows.for_each([&](std::size_t row) { add(from.value(row)); });
    }
    if (!from.nulls.empty()) {
        vector_.nulls.resize(vector_.size());
        gather(vector_.nulls, from.nulls, rows);
    }
    if (from.form != Form::dictionary) {
        gather(vector_.raw, from.raw, rows);
        if (from.has_points()) gather(vector_.raw_y, from.raw_y, rows);
        return;
    }
    // Translate each dictionary entry once, through this table. If the dictionary is far larger
    // than the selection (eight times is a free choice), filling the table would cost more than it
    // saves.
    std::vector<std::int64_t> own_codes(
        from.dictionary.size() > 8 * rows.size() ? 0 : from.dictionary.size(), -1);
    rows.for_each([&](std::size_t row) {
        if (from.is_null(row)) return vector_.raw.push_back(0);
        std::int64_t uncached = -1;
        std::int64_t& code = own_codes.empty() ? uncached : own_codes[from.raw[row]];
        if (code < 0) code = code_for(from.dictionary[from.raw[row]]);
        vector_.raw.push_back(code);
    });
}

SharedVector VectorBuilder::finish() {
    const bool has_nulls = std::ranges::count(vector_.nulls, 1) > 0;
    vector_.nulls.resize(has_nulls ? vector_.size() : 0);
    codes_.clear();
    dictionary_bytes_ = 0;
    return std::make_shared<const ColumnVector>(std::exchange(vector_, {usual_form_}));
}

void BatchBuilder::add(const Row& row) {
    for (std::size_t i = 0; i < columns_.size(); ++i) columns_[i].add(row[i]);
    ++size_;
}

void BatchBuilder::add(std::span<const Value* const> row) {
    for (std::size_t i = 0; i < columns_.size(); ++i) columns_[i].add(*row[i]);
    ++size_;
}

void BatchBuilder::add(const Batch& from, const Selection& rows) {
    for (std::size_t i = 0; i < columns_.size(); ++i) columns_[i].add(*from[i], rows);
    size_ += rows.size();
}

bool BatchBuilder::is_full(std::size_t rows) const {
    std::size_t bytes = 0;
    for (const VectorBuilder& column : columns_) bytes += column.dictionary_bytes();
    return size_ >= rows || bytes >= rows * max_dictionary_bytes_per_row;
}

Batch BatchBuilder::finish() {
    Batch batch(columns_.size());
    std::ranges::transform(columns_, batch.begin(), &VectorBuilder::finish);
    size_ = 0;
    return batch;
}

}  // namespace vicinity::storage
