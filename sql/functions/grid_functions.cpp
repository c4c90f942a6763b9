// ST_HexagonGrid and ST_SquareGrid.
#include "core/operations/tiling.h"
#include "core/spatial/relation.h"
#include "sql/functions/functions.h"
#include "sql/functions/geometry_arguments.h"

namespace vicinity::sql {
namespace {

/// The cells that meet the area, by column and then by row, a batch at a time.
class GridRows final : public Rows {
public:
    GridRows(const Tiling& tiling, Geometry area, Cancellation& cancellation)
        : tiling_(tiling),
          area_(std::move(area)),
          cancellation_(cancellation),
          height_(static_cast<std::int64_t>(tiling.rows().size())),
          count_(height_ * static_cast<std::int64_t>(tiling.columns().size())) {}

    std::size_t size() const override { return cells_.size(); }
    std::int64_t rowid(std::size_t row) const override { return cells_[row].first + 1; }

    Value value(std::size_t row, std::size_t column) override {
        const auto& [number, cell] = cells_[row];
        if (column == 2) return labelled(cell, area_.geometry().srid());
        return column == 0 ? i_of(number) : j_of(number);
    }

    void rewind() override {
        if (next_ <= batch_size) return;
        next_ = 0;
        cells_.clear();
    }

    bool next_batch() override {
        if (next_ == count_) return false;
        cancellation_.check();
        cells_.clear();
        for (const std::int64_t end = std::min(count_, next_ + batch_size); next_ < end; ++next_) {
            Geometry cell = tiling_.cell(i_of(next_), j_of(next_));
            if (area_.intersects(cell)) cells_.emplace_back(next_, std::move(cell));
        }
        return true;
    }

private:
    static constexpr std::int64_t batch_size = 1024;  // A free choice.

    std::int64_t i_of(std::int64_t number) const {
        return tiling_.columns().first + number / height_;
    }
    std::int64_t j_of(std::int64_t number) const { return tiling_.rows().first + number % height_; }

    Tiling tiling_;
    PreparedGeometry area_;
    Cancellation& cancellation_;
    std::int64_t height_;
    std::int64_t count_;
    std::int64_t next_ = 0;
    std::vector<std::pair<std::int64_t, Geometry>> cells_;
};

class GridFunction final : public TableFunction {
public:
    GridFunction(Tiling::Tile tile, GeometryInput input, Cancellation& cancellation,
                 const Limit& max_cells)
        : tile_(tile), input_(input), cancellation_(cancellation), max_cells_(max_cells) {}

    const std::vector<Column>& columns() const override { return columns_; }

    /// PostgreSQL's guess for a function that returns rows.
    double expected_rows() const override { return 1000; }

    std::shared_ptr<Rows> call(Arguments in) override {
        Geometry area = input_.read(in[1]);
        const double edge = read_length(in[0], area.space, "a grid's size");
        if (edge <= 0) throw Error(ErrorCode::invalid_argument, "a grid's size must be positive");
        if (area.empty()) return make_rows({});
        const Tiling tiling(tile_, edge, area);
        const double cells = tiling.columns().size() * tiling.rows().size();
        if (cells > 1e18 || max_cells_.is_exceeded_by(static_cast<std::size_t>(cells))) {
            const Error refusal = max_cells_.refusal();
            throw Error(refusal.code, "about {:.2g} cells: {}", cells, refusal.message)
                .with_hint((area.space == Space::sphere ? "give the size in metres, or " : "") +
                           refusal.hint);
        }
        return std::make_shared<GridRows>(tiling, std::move(area), cancellation_);
    }

private:
    Tiling::Tile tile_;
    GeometryInput input_;
    Cancellation& cancellation_;
    const Limit& max_cells_;
    std::vector<Column> columns_ = {
        {"i", ColumnType::integer}, {"j", ColumnType::integer}, {"geom", ColumnType::any}};
};

}  // namespace

void define_grid_functions(FunctionRegistry& functions, GeometryInput input,
                           const Limit& max_cells) {
    const auto grid_of = [&](Tiling::Tile tile) {
        return std::make_shared<GridFunction>(tile, input, functions.cancellation(), max_cells);
    };
    FunctionTable table = {
        {"ST_HexagonGrid", "size, area",
         "A row for each hexagon of a [grid](many-origins.md#grids) that meets the area. `size` is "
         "the length of an edge.",
         grid_of(Tiling::Tile::hexagon)},
        {"ST_SquareGrid", "size, area", "The same with squares.", grid_of(Tiling::Tile::square)},
    };
    functions.define("Grids", std::move(table));
}

}  // namespace vicinity::sql
