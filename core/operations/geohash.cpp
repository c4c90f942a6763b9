#include "core/operations/geohash.h"

#include "core/base/error.h"
#include "core/base/text.h"

namespace vicinity {
namespace {

constexpr std::string_view geohash_digits = "0123456789bcdefghjkmnpqrstuvwxyz";
constexpr int bits_per_digit = 5;

/// The cell that the bits so far name.
struct GeohashCell {
    Box box{{-180, -90}, {180, 90}};
    double Point::*axis = &Point::x;  ///< The one that the next bit halves.

    void keep_half(bool is_upper) {
        Point& corner = is_upper ? box.low : box.high;
        corner.*axis = box.centre().*axis;
        axis = axis == &Point::x ? &Point::y : &Point::x;
    }
};

}  // namespace

std::string geohash_of(Point point, std::size_t length) {
    std::string geohash;
    for (GeohashCell cell; geohash.size() < length;) {
        std::size_t digit = 0;
        for (int bit = 0; bit < bits_per_digit; ++bit) {
            const bool is_upper = point.*cell.axis >= cell.box.centre().*cell.axis;
            digit = 2 * digit + (is_upper ? 1 : 0);
            cell.keep_half(is_upper);
        }
        geohash += geohash_digits[digit];
    }
    return geohash;
}

std::string geohash_around(const Box& box) {
    const std::string low = geohash_of(box.low, full_geohash_length);
    const std::string high = geohash_of(box.high, full_geohash_length);
    return {low.begin(), std::ranges::mismatch(low, high).in1};
}

Box geohash_cell(std::string_view geohash) {
    GeohashCell cell;
    for (const char character : geohash) {
        const std::size_t digit = geohash_digits.find(to_lower(character));
        if (digit == std::string_view::npos) {
            throw Error(ErrorCode::invalid_argument, "{} is not a geohash", excerpt(geohash))
                .with_hint("a geohash has digits, and letters other than a, i, l and o");
        }
        for (int bit = bits_per_digit - 1; bit >= 0; --bit) cell.keep_half((digit >> bit & 1) != 0);
    }
    return cell.box;
}

}  // namespace vicinity
