#include "ipc/osc/osc_input.hpp"

#include "ipc/osc/osc_packet.hpp"
#include "ipc/osc/udp_socket.hpp"

#include <atomic>
#include <poll.h>
#include <thread>

namespace rabatz::ipc {

struct OscInput::Listener {
    static constexpr int complaintsPerSecond = 4;

    Listener(std::string_view address, Handlers given)
        : handlers(std::move(given)), socket(address, UdpSocket::Role::listening),
          thread([this] { listen(); }) {}

    ~Listener() {
        stopping = true;
        // On Linux this wakes poll, although the socket is not connected.
        ::shutdown(socket.descriptor(), SHUT_RD);
        thread.join();
    }

    void listen() {
        std::vector<std::uint8_t> bytes(65536);
        while (!stopping) {
            const ssize_t size = ::recv(socket.descriptor(), bytes.data(), bytes.size(), 0);
            if (size < 0) {
                pollfd readable{socket.descriptor(), POLLIN, 0};
                ::poll(&readable, 1, 250);
            } else if (!stopping) {
                deliver(readOscPacket({bytes.data(), static_cast<std::size_t>(size)}));
            }
        }
    }

    void deliver(const OscPacket& packet) {
        const Time now = std::chrono::steady_clock::now();
        const OscTimeTag nowTag = oscTimeTag(std::chrono::system_clock::now());
        for (const OscRequest& request : packet.requests) {
            const Time when = std::max(now, now + oscTimeBetween(nowTag, request.time.value_or(nowTag)));
            if (request.label && handlers.set)
                handlers.set(*request.label, request.value, when);
            else if (!request.label && handlers.gain)
                handlers.gain(request.value, when);
        }
        if (now >= quotaEnd) {
            quotaEnd = now + std::chrono::seconds(1);
            quota = complaintsPerSecond;
        }
        for (const std::string& complaint : packet.complaints)
            if (quota > 0 && handlers.log)
                handlers.log(--quota > 0 ? complaint : complaint + " (more such lines are left out)");
    }

    Handlers handlers;
    UdpSocket socket;
    Time quotaEnd;
    int quota = 0;
    std::atomic<bool> stopping{false};
    std::thread thread;
};

OscInput::OscInput(std::string_view address, Handlers handlers)
    : listener_(std::make_unique<Listener>(address, std::move(handlers))) {}

OscInput::~OscInput() = default;

int OscInput::port() const {
    return listener_->socket.localPort();
}

} // namespace rabatz::ipc
