#include "engine/io/output_sender.hpp"

#include <pthread.h>

namespace rabatz::engine {

OutputSender::OutputSender(const Parts& parts)
    : parts_(parts), thread_([this](const std::stop_token& stop) { run(stop); }) {}

void OutputSender::run(const std::stop_token& stop) {
    using namespace std::chrono_literals;
    // The lowest real-time priority is ahead of compilers and behind the audio thread. It is optional.
    const sched_param priority{1};
    pthread_setschedparam(pthread_self(), SCHED_FIFO, &priority);

    const audio::Device& device = parts_.device;
    const auto sendMidi = [&](audio::Frame /*frame*/, std::span<const std::uint8_t> bytes) {
        parts_.midi.send(bytes);
    };
    const auto sendOsc = [&](audio::Frame frame, const pattern::Osc& message) {
        parts_.osc.send(message, device.timeOfFrame(frame));
    };
    while (!stop.stop_requested()) {
        const auto now = audio::Device::Clock::now();
        const audio::Frame sounding = device.frameAtTime(now);
        const audio::Frame overdue = sounding - device.sampleRate() / 20;
        const audio::Frame final = parts_.link.firstOpenFrame();
        parts_.outbox.takeOsc(final, overdue, sendOsc);
        parts_.outbox.takeMidi(std::min(final, sounding + 1), overdue, sendMidi);
        const auto next = parts_.outbox.nextMidiFrame();
        std::this_thread::sleep_until(next ? std::clamp(device.timeOfFrame(*next), now + 100us, now + 1ms)
                                           : now + 1ms);
    }
    parts_.outbox.finish(0, sendMidi);
}

} // namespace rabatz::engine
