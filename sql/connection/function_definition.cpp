#include "sql/connection/function_definition.h"

#include "core/base/assert.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace vicinity::sql {
namespace {

class HeldValues final : public Accumulator {
public:
    explicit HeldValues(const Scalar& function) : function_(function) {}

    void add(std::span<Value> arguments) override { values_.push_back(std::move(arguments[0])); }
    void remove(Arguments /*arguments*/) override { values_[removed_++] = Null(); }
    Value result() override {
        const Arguments held = std::span(values_).subspan(removed_);
        return held.empty() ? Value() : function_(held);
    }

private:
    const Scalar& function_;
    Row values_;
    std::size_t removed_ = 0;
};

using PartitionFunction = std::function<std::vector<Value>(std::span<const Row>)>;

/// The frame runs from the current row to the end of the partition. So SQLite adds every row before
/// it asks for the first value, and the number of rows that it has removed is the current row's.
class HeldPartition final : public Accumulator {
public:
    explicit HeldPartition(const PartitionFunction& function) : function_(function) {}

    void add(std::span<Value> arguments) override {
        if (results_) throw wrong_frame();
        rows_.emplace_back(std::move_iterator(arguments.begin()),
                           std::move_iterator(arguments.end()));
    }
    void remove(Arguments /*arguments*/) override { ++current_; }
    Value result() override {
        if (current_ >= rows_.size()) throw wrong_frame();
        if (!results_) results_ = function_(rows_);
        VICINITY_ASSERT(results_->size() == rows_.size());
        return (*results_)[current_];
    }

private:
    static Error wrong_frame() {
        return {ErrorCode::invalid_argument,
                "a window function that sees its whole partition takes no frame"};
    }

    const PartitionFunction& function_;
    std::vector<Row> rows_;
    std::optional<std::vector<Value>> results_;
    std::size_t current_ = 0;
};

}  // namespace

Aggregate over_values(Scalar function) {
    return {[own = std::move(function)] { return std::make_unique<HeldValues>(own); }, true};
}

Aggregate over_partition(PartitionFunction function) {
    return {[own = std::move(function)] { return std::make_unique<HeldPartition>(own); }, true};
}

Arity::Arity(std::string_view parameters) : is_variadic_(parameters.ends_with("...")) {
    bool expects_name = true;
    for (const char c : parameters) {
        if (c == '[') allowed_ |= 1U << listed_;
        if (c == ',') expects_name = true;
        if (is_letter(c) && std::exchange(expects_name, false)) ++listed_;
    }
    allowed_ |= 1U << listed_;
    if (is_variadic_) allowed_ |= 1U << (listed_ - 1);
}

}  // namespace vicinity::sql
