#pragma once

#include <dlfcn.h>
#include <pthread.h>

namespace rabatz::host {

/// A function of a library that RtAudio or RtMidi has loaded, or null where they were built without it.
template <typename Signature>
Signature* driverFunction(const char* name) {
    return reinterpret_cast<Signature*>(dlsym(RTLD_DEFAULT, name));
}

/// Keeps ALSA and RtAudio from writing to standard error. Any thread.
void quietDrivers();

/// Runs the body of a driver's callback to its end. Closing a JACK client cancels its thread at
/// whatever instruction it has reached, which would leave locks held or terminate the process.
template <typename Body>
void uninterrupted(Body&& body) {
    int before = 0;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &before);
    body();
    pthread_setcancelstate(before, nullptr);
}

} // namespace rabatz::host
