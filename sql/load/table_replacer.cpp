#include "sql/load/table_replacer.h"

#include <fmt/format.h>
#include <xxhash.h>

#include "sql/connection/packing.h"

namespace vicinity::sql {
namespace {

using Fate = RowFate::Kind;

/// How many rows one DELETE takes. A free choice: a table without a `rows` view is scanned for
/// each.
constexpr std::size_t ids_per_delete = 1'000'000;

std::uint64_t hash_of(const Row& values) {
    const Blob packed = pack(values);
    return XXH3_64bits(packed.bytes.data(), packed.bytes.size());
}

/// The hashes of a row's shapes are added up, since their order means nothing.
std::uint64_t hash_of_shape(std::string_view kind, const Value& geometry) {
    return hash_of({std::string(kind), geometry});
}

/// Whether another order of the same changes might avoid the error.
bool is_clash_with_a_row(const Error& error) {
    return error.code == ErrorCode::constraint &&
           (error.message.starts_with("UNIQUE") || error.message.starts_with("FOREIGN KEY"));
}

}  // namespace

TableReplacer::TableReplacer(const Command& command, storage::TableSchema table, Input input)
    : state_(command.state), table_(std::move(table)), in_(std::move(input)) {
    if (in_.reader.has_shapes()) {
        shapes_.emplace(command, TableName{table_.database, table_.name}, in_.load);
    }
    for (const TableWriter::Target& target : in_.targets) {
        const std::size_t column = storage::find_column(table_.columns, target.name).value();
        if (column == table_.key) id_ = columns_.size();
        columns_.push_back(table_.columns[column]);
        auto declared =
            state_.connection().cached("SELECT type FROM pragma_table_xinfo(?, ?) WHERE name = ?");
        declared.with(table_.backing_table, table_.database, columns_.back().name).step();
        affinities_.push_back(storage::affinity_of(declared.text(0)));
    }
}

TableReplacer::Counts TableReplacer::run() {
    // A foreign key's action or a trigger may change other rows of the table as some are deleted.
    // The rows are then matched again, which ends because each round leaves fewer of them.
    RowMatching matching;
    for (std::size_t stored = SIZE_MAX;;) {
        std::vector<RowDigest> given = digest_file();
        std::vector<RowDigest> old = digest_table();
        if (const std::size_t before = std::exchange(stored, old.size()); stored >= before) {
            throw Error(ErrorCode::constraint,
                        "a trigger on {} puts back the rows that are deleted", table_.name);
        }
        matching = match_rows(std::move(old), std::move(given), state_.cancellation());
        if (remove(matching.removed)) break;
    }
    counts_.rows = std::ssize(matching.fates);
    if (std::ranges::any_of(matching.fates,
                            [](const RowFate& fate) { return fate.kind != Fate::unchanged; })) {
        write(matching.fates);
    }
    return counts_;
}

bool TableReplacer::has_key(const Row& values) const {
    return !in_.key.targets.empty() &&
           std::ranges::none_of(in_.key.targets,
                                [&](std::size_t target) { return is_null(values[target]); });
}

/// That of the file's last row.
std::string TableReplacer::describe_key() const {
    std::vector<std::string> parts;
    parts.reserve(in_.key.targets.size());
    for (const std::size_t target : in_.key.targets) {
        parts.push_back(
            fmt::format("{} = {}", columns_[target].name, excerpt(to_text(values_[target]))));
    }
    return join(parts, " and ");
}

RowDigest TableReplacer::digest(const Row& values, std::uint64_t shapes,
                                std::int64_t number) const {
    Row key;
    key.reserve(in_.key.targets.size());
    for (const std::size_t target : in_.key.targets) key.push_back(values[target]);
    const Blob packed = pack(has_key(values) ? key : values);
    const XXH128_hash_t hash = XXH3_128bits(packed.bytes.data(), packed.bytes.size());
    return {{hash.high64, hash.low64}, hash_of(values) + shapes, number};
}

RowDigest TableReplacer::digest_given(Row& row, std::int64_t number) {
    in_.convert(row);
    values_.clear();
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        values_.push_back(storage::canonical_value(
            storage::with_affinity(row[in_.targets[i].position], affinities_[i]), columns_[i]));
    }
    std::uint64_t shapes = 0;
    if (shapes_ && shapes_->table()) {
        for (const auto& [kind, geometry] : in_.reader.shapes()) {
            shapes += hash_of_shape(kind, geometry);
        }
    }
    const RowDigest own = digest(values_, shapes, number);
    if (in_.key.is_unique && has_key(values_) && !keys_.insert(own.key).second) {
        throw Error(ErrorCode::bad_input, "an earlier row has {} too", describe_key())
            .with_hint("set the option key to columns that tell all the rows apart");
    }
    return own;
}

std::vector<RowDigest> TableReplacer::digest_table() {
    storage::Connection& connection = state_.connection();
    std::unordered_map<std::int64_t, std::uint64_t> shapes;
    if (shapes_ && shapes_->table()) {
        for (auto row =
                 connection.prepare(fmt::format("SELECT {}, kind, geom FROM {}",
                                                shapes_->owner_column(), quoted(*shapes_->table())),
                                    storage::Author::engine);
             row.step();) {
            shapes[row.integer(0)] += hash_of_shape(row.text(1), row.value(2));
        }
    }
    std::string query = "SELECT ";
    for (const Column& column : columns_) query += storage::quote_name(column.name) + ", ";
    storage::Statement rows = connection.prepare(
        fmt::format("{}{} FROM {}", query, table_.rowid, table_.quoted()), storage::Author::engine);
    std::vector<RowDigest> digests;
    for (Row row; rows.step();) {
        rows.read(row);
        const auto id = std::get<std::int64_t>(row.back());
        row.pop_back();
        const auto own = shapes.find(id);
        digests.push_back(digest(row, own == shapes.end() ? 0 : own->second, id));
        last_id_ = std::max(last_id_, id);
    }
    return digests;
}

void TableReplacer::read_file(const datasets::RowSink& sink) {
    in_.load.forget_rejects();
    keys_.clear();
    in_.reader.read(sink);
}

std::vector<RowDigest> TableReplacer::digest_file() {
    std::vector<RowDigest> digests;
    counts_.without_geometry = 0;
    read_file([&](Row& row) {
        digests.push_back(digest_given(row, std::ssize(digests)));
        if (is_null(row.back())) ++counts_.without_geometry;
        if (const auto* id = id_ ? std::get_if<std::int64_t>(&values_[*id_]) : nullptr) {
            last_id_ = std::max(last_id_, *id);
        }
    });
    return digests;
}

/// Deletions come first, since a row that goes may hold a value that must be unique. Returns
/// whether the other rows are as they were.
bool TableReplacer::remove(std::span<const std::int64_t> ids) {
    // Without a `rows` view, one scan is quicker than a search for each id.
    const bool scans = table_.backing_table != table_.name;
    storage::Statement erase = prepare_for_user(
        state_, fmt::format("DELETE FROM {} WHERE {}{} IN (SELECT value FROM json_each(?))",
                            table_.quoted(), scans ? "+" : "", table_.rowid));
    const std::uint64_t writes = state_.changes().write_count(table_.name);
    for (std::size_t first = 0; first < ids.size(); first += ids_per_delete) {
        const auto part = ids.subspan(first, std::min(ids_per_delete, ids.size() - first));
        erase.with(fmt::format("[{}]", fmt::join(part, ","))).run();
    }
    counts_.changes += std::ssize(ids);
    const bool is_all = scans || state_.changes().write_count(table_.name) <= writes + ids.size();
    state_.changes().journal();
    return is_all;
}

void TableReplacer::write(std::span<const RowFate> fates) {
    // A new row's id is given explicitly, so that it is not that of a row which has just gone.
    std::vector<TableWriter::Target> targets = in_.targets;
    if (!id_) {
        targets.push_back({table_.key ? table_.columns[*table_.key].name : table_.rowid,
                           in_.reader.columns().size()});
    }
    writer_.emplace(state_, TableName{table_.database, table_.name}, std::move(targets));
    const auto was_rewritten = [this] {
        return Error(ErrorCode::unavailable, "{} changed while it was being read", in_.file.name);
    };
    std::vector<Change> postponed;
    std::size_t position = 0;
    read_file([&](Row& row) {
        const std::uint64_t content = digest_given(row, 0).content;
        if (position == fates.size() || fates[position].content != content) throw was_rewritten();
        const RowFate& fate = fates[position++];
        if (fate.kind == Fate::unchanged) return;
        const auto shapes = in_.reader.shapes();
        Change change{row, {shapes.begin(), shapes.end()}, fate, position};
        change.row.emplace_back();  // For its id.
        if (!try_to_apply(change)) postponed.push_back(std::move(change));
    });
    if (position != fates.size()) throw was_rewritten();
    retry(std::move(postponed));
    writer_->finish();
}

/// False if the change clashes with another row, which a later change may mend.
bool TableReplacer::try_to_apply(Change& change) {
    const bool is_new = change.fate.kind == Fate::added;
    Value& id = id_ ? change.row[in_.targets[*id_].position] : change.row.back();
    if (is_null(id) && !is_new) id = change.fate.id;
    // After the highest id there is, SQLite looks for a free one.
    if (is_null(id) && last_id_ < std::numeric_limits<std::int64_t>::max()) id = ++last_id_;
    std::optional<RowId> written;
    try {
        if (is_new) {
            written = writer_->insert(change.row);
        } else if (writer_->update({change.fate.id}, change.row)) {
            written = RowId{parse_integer(to_text(id)).value_or(change.fate.id)};
        }
    } catch (const Error& error) {
        if (!is_clash_with_a_row(error)) {
            if (is_new) --counts_.rows;
            throw;
        }
        change.clash = error.message;
        return false;
    }
    ++counts_.changes;
    if (shapes_ && written && !is_new) shapes_->erase(*written);
    if (shapes_ && written) shapes_->insert(*written, change.shapes);
    return true;
}

/// Each round goes the other way, so a chain of rows that each take the next one's value needs only
/// one or two. It ends with the first round that achieves nothing.
void TableReplacer::retry(std::vector<Change> changes) {
    for (std::size_t before = 0; before != changes.size();) {
        before = changes.size();
        std::vector<Change> left;
        for (Change& change : std::views::reverse(changes)) {
            state_.cancellation().poll();
            if (!try_to_apply(change)) left.push_back(std::move(change));
        }
        changes = std::move(left);
    }
    for (Change& change : changes) {
        if (change.fate.kind == Fate::added) --counts_.rows;
        in_.load.reject(in_.file, 0,
                        Error(ErrorCode::constraint, "row {}: {}", change.ordinal, change.clash));
    }
}

}  // namespace vicinity::sql
