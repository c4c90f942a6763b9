#pragma once

#include <cmath>
#include <numeric>
#include <span>
#include <vector>

namespace vicinity {

/// A sum of doubles without rounding error, so that subtracting a term undoes adding it.
///
/// It is a floating-point expansion, as in Shewchuk's "Adaptive Precision Floating-Point Arithmetic
/// and Fast Robust Geometric Predicates". Invariant: the parts add up to the sum exactly, grow in
/// magnitude, and have no binary digit in common. Terms of similar size need two or three parts.
/// No sum or product may overflow.
class ExactSum {
public:
    void add(double term) {
        std::size_t kept = 0;
        for (const double part : parts_) {
            const double rounded = term + part;
            const double from_part = rounded - term;
            const double error = (term - (rounded - from_part)) + (part - from_part);
            if (error != 0) parts_[kept++] = error;
            term = rounded;
        }
        parts_.resize(kept);
        if (term != 0) parts_.push_back(term);
    }

    void add_product(double a, double b) {
        const double rounded = a * b;
        add(std::fma(a, b, -rounded));
        add(rounded);
    }

    std::span<const double> parts() const { return parts_; }
    double rounded() const { return std::accumulate(parts_.begin(), parts_.end(), 0.0); }

private:
    std::vector<double> parts_;
};

}  // namespace vicinity
