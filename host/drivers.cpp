#include "host/drivers.hpp"

#include <iostream>
#include <mutex>
#include <string_view>

namespace rabatz::host {
namespace {

/// RtAudio announces its threads' priority and the end of a JACK server on std::cerr, and has no switch
/// for it. It does so on the drivers' threads, which have nothing else to say.
class DriverNoticeFilter final : public std::streambuf {
public:
    explicit DriverNoticeFilter(std::streambuf* next) : next_(next) {}

private:
    std::streamsize xsputn(const char* text, std::streamsize size) override {
        const std::string_view words(text, size);
        for (const char* start : {"\nRtApiJack:", "RtAudio alsa:", "RtAudio pulse:"})
            muted_ = muted_ || words.starts_with(start);
        return muted_ ? size : next_->sputn(text, size);
    }
    int_type overflow(int_type c) override {
        if (muted_ || c == traits_type::eof())
            return traits_type::not_eof(c);
        return next_->sputc(traits_type::to_char_type(c));
    }
    int sync() override { return muted_ ? 0 : next_->pubsync(); }

    static inline thread_local bool muted_ = false;
    std::streambuf* next_;
};

using AlsaErrorHandler = void(const char*, int, const char*, int, const char*, ...);

void ignoreAlsaError(const char*, int, const char*, int, const char*, ...) {}

} // namespace

void quietDrivers() {
    static std::once_flag once;
    std::call_once(once, [] {
        if (auto* setHandler = driverFunction<int(AlsaErrorHandler*)>("snd_lib_error_set_handler"))
            setHandler(ignoreAlsaError);
        // Never freed, since std::cerr is flushed after static objects are destroyed.
        static auto* const filter = new DriverNoticeFilter(std::cerr.rdbuf());
        std::cerr.rdbuf(filter);
    });
}

} // namespace rabatz::host
