#include "sql/matrix/pair_program.h"

#include "core/base/text.h"

namespace vicinity::sql {

enum class PairProgram::Operation : std::uint8_t {
    distance,
    length,
    apart,
    argument,
    term,
    negate,
    absolute,
    exponential,
    logarithm,
    root,
    negation,
    add,
    subtract,
    multiply,
    divide,
    power,
    less,
    at_most,
    greater,
    at_least,
    conjunction,
    disjunction,
    when,
};

namespace {

using Operation = PairProgram::Operation;

constexpr double null_number = std::numeric_limits<double>::quiet_NaN();

/// In the order of Operation, whose first five take no operand and whose next six take one.
constexpr std::array<std::string_view, 23> operation_words = {
    "distance", "length", "apart", "?",   "#", "neg", "abs", "exp", "ln",  "sqrt", "not", "+",
    "-",        "*",      "/",     "pow", "<", "<=",  ">",   ">=",  "and", "or",   "when"};

std::size_t operands_of(Operation operation) {
    return operation < Operation::negate ? 0 : operation < Operation::add ? 1 : 2;
}

bool is_true(double value) {
    return value != 0 && !std::isnan(value);
}

void apply_unary(Operation operation, std::span<double> values) {
    const auto each = [values](const auto& function) {
        for (double& value : values) value = function(value);
    };
    switch (operation) {
        case Operation::negate: return each([](double x) { return 0 - x; });
        case Operation::absolute: return each([](double x) { return std::abs(x); });
        case Operation::exponential: return each([](double x) { return std::exp(x); });
        case Operation::logarithm:
            return each([](double x) { return x > 0 ? std::log(x) : null_number; });
        case Operation::root: return each([](double x) { return std::sqrt(x); });
        default: return each([](double x) { return 1 - x; });
    }
}

void apply_binary(Operation operation, std::span<double> left, std::span<const double> right) {
    const auto each = [=](const auto& function) {
        for (std::size_t i = 0; i < left.size(); ++i) left[i] = function(left[i], right[i]);
    };
    const auto unless_null = [&each](const auto& function) {
        each([&function](double a, double b) {
            return std::isunordered(a, b) ? null_number : static_cast<double>(function(a, b));
        });
    };
    switch (operation) {
        case Operation::add: return each(std::plus());
        case Operation::subtract: return each(std::minus());
        case Operation::multiply: return each(std::multiplies());
        case Operation::divide:
            return each([](double a, double b) { return b == 0 ? null_number : a / b; });
        case Operation::power:
            return unless_null([](double a, double b) { return std::pow(a, b); });
        case Operation::less: return unless_null(std::less());
        case Operation::at_most: return unless_null(std::less_equal());
        case Operation::greater: return unless_null(std::greater());
        case Operation::at_least: return unless_null(std::greater_equal());
        case Operation::conjunction:
            return each([](double a, double b) { return a == 0 || b == 0 ? 0 : a * b; });
        case Operation::disjunction:
            return each([](double a, double b) { return a == 1 || b == 1 ? 1 : a + b; });
        default: return each([](double a, double b) { return is_true(b) ? a : null_number; });
    }
}

Error malformed_program() {
    return {ErrorCode::invalid_argument, "a stored FIND has a malformed aggregate"};
}

}  // namespace

double as_pair_operand(const Value& value) {
    if (const auto* integer = std::get_if<std::int64_t>(&value))
        return static_cast<double>(*integer);
    const auto* real = std::get_if<double>(&value);
    return real != nullptr ? *real : null_number;
}

PairProgram::PairProgram(std::string_view text, std::size_t arguments, std::size_t terms) {
    std::size_t depth = 0;
    for (const std::string_view word : split(text, ' ')) {
        const bool is_numbered = word.starts_with('?') || word.starts_with('#');
        const auto* found =
            std::ranges::find(operation_words, is_numbered ? word.substr(0, 1) : word);
        if (found == operation_words.end()) {
            throw Error(ErrorCode::unsupported,
                        "a newer Vicinity made this stored FIND, and this one does not know its "
                        "operation {}",
                        excerpt(word));
        }
        const auto operation = static_cast<Operation>(found - operation_words.begin());
        const auto number =
            static_cast<std::size_t>(is_numbered ? parse_integer(word.substr(1)).value_or(-1) : 0);
        const std::size_t operands = operands_of(operation);
        if (depth < operands ||
            (is_numbered && number >= (operation == Operation::term ? terms : arguments))) {
            throw malformed_program();
        }
        instructions_.push_back({operation, operands, number});
        depth = depth - operands + 1;
        depth_ = std::max(depth_, depth);
    }
    if (depth != 1) throw malformed_program();
}

bool PairProgram::reads_lengths() const {
    return std::ranges::count(instructions_, Operation::length, &Instruction::operation) > 0;
}

std::span<const double> PairProgram::run(const search::MatrixRow& row, RowId origin,
                                         const Inputs& inputs, Registers& registers) const {
    if (instructions_.size() == 1 && instructions_[0].operation == Operation::distance) {
        return row.distances;
    }
    const std::size_t size = row.destinations.size();
    if (registers.size() < depth_) registers.resize(depth_);
    std::size_t depth = 0;
    for (const auto [operation, operands, number] : instructions_) {
        depth = depth - operands + 1;
        if (registers[depth - 1].size() < size) registers[depth - 1].resize(size);
        const auto values = std::span(registers[depth - 1]).first(size);
        const auto gather = [&](const auto& of_destination) {
            std::ranges::transform(row.destinations, values.begin(), of_destination);
        };
        if (operands == 2) {
            apply_binary(operation, values, registers[depth]);
        } else if (operands == 1) {
            apply_unary(operation, values);
        } else if (operation == Operation::argument) {
            std::ranges::fill(values, inputs.arguments[number]);
        } else if (operation == Operation::term) {
            gather([&term = inputs.terms[number]](std::uint32_t one) { return term[one]; });
        } else if (operation == Operation::apart) {
            gather(
                [&](std::uint32_t one) { return inputs.destination_ids[one] != origin ? 1 : 0; });
        } else {
            std::ranges::copy(operation == Operation::length ? row.lengths : row.distances,
                              values.begin());
        }
    }
    return std::span(registers.front()).first(size);
}

}  // namespace vicinity::sql
