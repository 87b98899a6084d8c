#pragma once

#include "audio/graph/change.hpp"
#include "audio/graph/event.hpp"

#include <atomic>
#include <memory>

namespace rabatz::audio {

/// The two rings between the control thread and the audio thread, and the one word on which they
/// agree what is past.
///
/// That word holds the first frame that can still be changed, and the count of parcels sent. The
/// audio thread moves the frame on and reads the count in one step; the control thread raises the
/// count only if the frame is still ahead. So a change is either seen before its frame, or not
/// sent at all and planned again for a later one.
class ControlLink {
public:
    struct Parcel : Retirable {
        std::unique_ptr<Change> change;
        std::unique_ptr<EventBatch> events;
    };

    ControlLink();
    ~ControlLink();

    /// Any thread. What happens before this frame is final.
    Frame firstOpenFrame() const { return static_cast<Frame>(word_.load() >> countBits); }

    // Control thread.
    /// Sends the parts and empties the pointers, unless `frame` is no longer open. The ring grows, so it is
    /// never full.
    bool trySend(Frame frame, std::unique_ptr<Change>& change, std::unique_ptr<EventBatch>& events);
    /// Frees what has come back.
    void collect();
    /// Parcels that the audio thread has not yet taken.
    std::size_t backlog() const;

    // Audio thread.
    /// Makes the frames before `end` final. Then take parcels until there is none.
    void close(Frame end) noexcept;
    Parcel* take() noexcept;
    /// When the ring back is full, the object waits in a list until the next close.
    void retire(Retirable* object) noexcept;

private:
    static constexpr int countBits = 20;
    static constexpr std::uint64_t countMask = (std::uint64_t{1} << countBits) - 1;

    struct Rings;
    std::unique_ptr<Rings> rings_;
    std::atomic<std::uint64_t> word_ = 0;
    /// Control thread: a parcel that is in the ring, but not yet counted.
    Parcel* staged_ = nullptr;
    // Audio thread.
    Frame closed_ = 0;
    std::uint64_t sent_ = 0;
    std::uint64_t taken_ = 0;
    Retirable* waiting_ = nullptr;
};

} // namespace rabatz::audio
