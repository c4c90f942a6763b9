#include "core/types/json_writer.h"

#include <gtest/gtest.h>

#include <nlohmann/json.hpp>
#include <random>

#include "core/base/text.h"

namespace vicinity::tests {
namespace {

// One writer takes them all, so that numbers fall at every place in its buffer.
TEST(JsonWriter, SpellsNumbersAsTheStandardLibraryDoes) {
    std::string written;
    std::string expected;
    JsonWriter json(written);
    const auto add_real = [&](double real) {
        for (const double near : {real, -real, std::nextafter(real, 1e300)}) {
            json.number(near);
            json.raw(" ");
            expected += format_number(near) + " ";
        }
    };
    const auto add_integer = [&](std::int64_t integer) {
        json.value(integer);
        json.raw(" ");
        expected += std::to_string(integer) + " ";
    };
    for (const double real :
         {0.0, 1e-7, 9e-8, 99'999'998.9999999, 99'999'999.5, 1e8, 1e15, 1e300}) {
        add_real(real);
    }
    for (const std::int64_t integer : {INT64_MIN, INT64_MAX, 99'999'999L, 100'000'000L}) {
        add_integer(integer);
    }
    for (std::int64_t four_digits = 0; four_digits < 10'000; ++four_digits) {
        add_integer(four_digits * 10'001);
    }
    std::mt19937_64 random(1);
    for (int i = 0; i < 100'000; ++i) {
        const auto digits = static_cast<std::int64_t>(random()) >> random() % 64;
        add_integer(digits);
        add_real(static_cast<double>(digits) / std::pow(10, random() % 10));
    }
    EXPECT_TRUE(json.flush() == expected);
}

TEST(JsonWriter, KeepsARealApartFromAnInteger) {
    std::string written;
    JsonWriter json(written);
    for (const double real : {0.0, -3.0, 2.5, 1e9, 1e20}) {
        json.value(real);
        json.raw(" ");
    }
    EXPECT_EQ(json.flush(), "0.0 -3.0 2.5 1000000000.0 1e+20 ");
}

TEST(JsonWriter, EscapesACharacterWhereverItIs) {
    std::vector<std::string> characters{"é", "東"};
    for (int code = 0; code < 128; ++code) characters.emplace_back(1, static_cast<char>(code));
    for (const std::string& character : characters) {
        for (const std::size_t before : {0, 1, 7, 8, 15, 509, 511, 600}) {
            const std::string text = std::string(before, 'a') + character + "a few more";
            std::string written;
            JsonWriter json(written);
            json.string(text);
            EXPECT_EQ(nlohmann::json::parse(json.flush()), text);
        }
    }
}

}  // namespace
}  // namespace vicinity::tests
