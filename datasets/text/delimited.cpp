#include "datasets/text/delimited.h"

#include "core/types/geometry_blob.h"
#include "datasets/text/coordinate_columns.h"
#include "datasets/text/dialect.h"
#include "datasets/text/read_ahead.h"
#include "storage/sqlite/schema.h"

namespace vicinity::datasets {
namespace {

class DelimitedReader final : public TableReader {
public:
    DelimitedReader(std::vector<File> files, Load& load, std::span<const Column> existing)
        : load_(load) {
        for (File& file : files) add_part(std::move(file));
        for_each_record("checking", [this](std::span<const std::string_view> cells) {
            for (std::size_t i = 0; i < cells.size(); ++i) surveys_[i].add(cells[i]);
        });
        load_.forget_rejects();
        const File& first = parts_.front().file;
        coordinates_.emplace(surveys_, first, load_);

        std::vector<std::size_t> texts;
        for (std::size_t i = 0; i < surveys_.size(); ++i) {
            const auto same_name = storage::find_column(existing, surveys_[i].name());
            if (same_name && existing[*same_name].type == ColumnType::text) texts.push_back(i);
        }
        formats_ =
            ColumnSurvey::decide(surveys_, coordinates_->pair(), texts, first, load_.options);
        for (std::size_t i = 0; i < surveys_.size(); ++i) {
            // A separator at the end of each line makes a column with no name and nothing in it.
            const bool is_artefact =
                surveys_[i].is_blank() && surveys_[i].name() == fmt::format("column{}", i + 1);
            if (is_artefact || i == coordinates_->shape()) continue;
            const auto same_name = storage::find_column(existing, surveys_[i].name());
            const ColumnType wanted = same_name ? existing[*same_name].type : ColumnType::any;
            if (formats_[i].type == ColumnType::text &&
                (wanted == ColumnType::timestamp || wanted == ColumnType::integer ||
                 wanted == ColumnType::real)) {
                // Each cell that does not fit the table's type is then rejected with its line.
                formats_[i].type = wanted;
            }
            kept_.push_back(i);
        }
    }

    std::vector<Column> columns() const override {
        std::vector<Column> columns;
        for (const std::size_t i : kept_) {
            const std::string& name = surveys_[i].name();
            columns.push_back({equal_ignoring_case(name, "geom") ? "source_geom" : name,
                               axis_of(i) ? ColumnType::real : formats_[i].type});
        }
        columns.push_back({"geom", geometry_type_in(load_.space())});
        storage::make_names_distinct(columns);
        return columns;
    }

    bool is_coordinate(std::size_t column) const override {
        return column < kept_.size() && axis_of(kept_[column]);
    }

    void read(const RowSink& sink) override {
        Row row;
        for_each_record("loading", [&](std::span<const std::string_view> cells) {
            const std::optional<Geometry> geometry = coordinates_->read(cells);
            row.clear();
            for (const std::size_t i : kept_) row.push_back(read_cell(i, cells[i]));
            row.push_back(geometry ? Value(encode_geometry(*geometry)) : Value());
            sink(row);
        });
    }

private:
    struct Part {
        File file;
        Dialect dialect;
        // For each of its columns, the index in `surveys_`.
        std::vector<std::size_t> column_indexes;
    };

    void add_part(File file) {
        Dialect dialect = Dialect::detect(file, load_);
        std::vector<std::size_t> column_indexes;
        for (const std::string& name : dialect.names) {
            const auto known = std::ranges::find_if(surveys_, [&](const ColumnSurvey& survey) {
                return equal_ignoring_case(survey.name(), name);
            });
            column_indexes.push_back(known - surveys_.begin());
            if (known != surveys_.end()) continue;
            surveys_.emplace_back(name);
            if (!parts_.empty()) {
                load_.warn(fmt::format("{} has a column {} that the files before it lack",
                                       file.name, name));
            }
        }
        parts_.push_back({std::move(file), std::move(dialect), std::move(column_indexes)});
    }

    /// "EW" or "NS" for a coordinate column.
    std::optional<std::string_view> axis_of(std::size_t column) const {
        const auto& pair = coordinates_->pair();
        if (pair.empty() || (column != pair[0] && column != pair[1])) return std::nullopt;
        return column == pair[0] ? "EW" : "NS";
    }

    Value read_cell(std::size_t column, std::string_view cell) const {
        if (const auto axis = axis_of(column)) {
            const auto coordinate = read_coordinate(cell, *axis);
            return coordinate ? Value(*coordinate) : Value();
        }
        try {
            return formats_[column].read(cell);
        } catch (Error& error) {
            error.message += ", as the column " + surveys_[column].name() + " needs";
            throw;
        }
    }

    static void require_sound(const ReadAhead::Record& record, const Dialect& dialect) {
        if (!record.fault.empty()) throw Error(ErrorCode::bad_input, std::string(record.fault));
        const auto cells = record.cells;
        std::size_t needed = dialect.names.size();
        while (!dialect.header.empty() && needed > 0 && dialect.header[needed - 1].empty()) {
            --needed;
        }
        const auto extra = cells.subspan(std::min(cells.size(), dialect.names.size()));
        if (cells.size() < needed || !std::ranges::all_of(extra, &std::string_view::empty)) {
            throw Error(ErrorCode::bad_input, "the row has {} cells, and the header {}",
                        cells.size(), dialect.names.size());
        }
    }

    template <class Visit>
    void for_each_record(std::string_view verb, const Visit& visit) {
        for (const Part& part : parts_) {
            const Cancellation::Stage stage(load_.cancellation,
                                            fmt::format("{} {}", verb, part.file.name));
            const Dialect& dialect = part.dialect;
            std::vector<std::string_view> cells(surveys_.size());
            ReadAhead records(part.file, load_, dialect.encoding, dialect.separator);
            while (const ReadAhead::Record* record = records.next()) {
                // Files that were joined end to end repeat their header.
                if (record->line < dialect.first_line ||
                    std::ranges::equal(record->cells, dialect.header)) {
                    continue;
                }
                try {
                    require_sound(*record, dialect);
                    for (std::size_t i = 0; i < part.column_indexes.size(); ++i) {
                        cells[part.column_indexes[i]] =
                            i < record->cells.size() ? record->cells[i] : "";
                    }
                    visit(cells);
                } catch (const Error& error) {
                    load_.reject(part.file, record->line, error);
                }
            }
        }
    }

    Load& load_;
    std::vector<Part> parts_;
    std::vector<ColumnSurvey> surveys_;
    std::optional<CoordinateColumns> coordinates_;
    std::vector<CellFormat> formats_;
    std::vector<std::size_t> kept_;
};

}  // namespace

std::unique_ptr<TableReader> open_delimited(std::vector<File> files, Load& load,
                                            std::span<const Column> existing) {
    return std::make_unique<DelimitedReader>(std::move(files), load, existing);
}

}  // namespace vicinity::datasets
