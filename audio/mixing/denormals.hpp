#pragma once

#include <cstdint>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

namespace rabatz::audio {

/// Flushes denormals to zero on this thread while it lives, as decaying tails would otherwise crawl.
class ScopedFlushToZero {
public:
    ScopedFlushToZero() : saved_(readMode()) { writeMode(saved_ | flushBits); }
    ~ScopedFlushToZero() { writeMode(saved_); }
    ScopedFlushToZero(const ScopedFlushToZero&) = delete;
    ScopedFlushToZero& operator=(const ScopedFlushToZero&) = delete;

private:
#if defined(__x86_64__)
    static constexpr std::uint64_t flushBits = 0x8040;
    static std::uint64_t readMode() {
        return _mm_getcsr();
    }
    static void writeMode(std::uint64_t mode) {
        _mm_setcsr(static_cast<unsigned>(mode));
    }
#elif defined(__aarch64__)
    static constexpr std::uint64_t flushBits = 1U << 24;
    static std::uint64_t readMode() {
        std::uint64_t mode = 0;
        asm volatile("mrs %0, fpcr" : "=r"(mode));
        return mode;
    }
    static void writeMode(std::uint64_t mode) {
        asm volatile("msr fpcr, %0" : : "r"(mode));
    }
#else
    static constexpr std::uint64_t flushBits = 0;
    static std::uint64_t readMode() {
        return 0;
    }
    static void writeMode(std::uint64_t /*mode*/) {}
#endif

    std::uint64_t saved_;
};

} // namespace rabatz::audio
