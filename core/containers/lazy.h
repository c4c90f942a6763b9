#pragma once

#include <atomic>
#include <memory>
#include <mutex>

#include "core/base/cancellation.h"

namespace vicinity {

/// An immutable value that is made on first use, once, however many threads ask. Thread-safe.
template <class Held>
class Lazy {
public:
    using Pointer = std::shared_ptr<const Held>;

    /// REQUIRES: it has no value, and no other thread can use it yet.
    void set(Pointer value) {
        value_ = std::move(value);
        is_ready_ = true;
    }

    bool is_ready() const { return is_ready_; }

    /// Null until the value has been made. It never waits.
    Pointer peek() const { return is_ready_ ? value_ : nullptr; }

    /// `make` returns a Pointer, and runs under a Cancellation::Pause. If it throws, the next
    /// caller tries again.
    Pointer get(Cancellation& cancellation, const auto& make) {
        if (is_ready_) return value_;
        const Cancellation::Pause pause(cancellation);
        const auto making = cancellation.acquire(making_);
        if (!is_ready_) {
            value_ = make();
            is_ready_ = true;
        }
        return value_;
    }

private:
    std::timed_mutex making_;
    std::atomic<bool> is_ready_ = false;
    Pointer value_;  // It never changes once `is_ready_` is set.
};

}  // namespace vicinity
