#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace rabatz::host {

/// The running JACK server, seen through a client without ports. It tells what RtAudio and RtMidi do
/// not: whether the server is alive, frozen or gone.
///
/// It also keeps them from crashing each other. Once a server has died, libjack frees every client of
/// the process on the next attempt to open one. So whoever has a JACK client holds this object, and
/// no new server is reached until all have let go.
///
/// For any thread but the audio thread. All but gone() and cycles() can wait as long as the server is frozen.
class JackServer {
public:
    /// Null when no server runs, or while clients of a dead one are still closing.
    static std::shared_ptr<JackServer> reach();
    ~JackServer();
    JackServer(const JackServer&) = delete;
    JackServer& operator=(const JackServer&) = delete;

    bool gone() const;
    /// Counts the server's periods.
    std::uint64_t cycles() const { return cycles_; }
    int blockSize() const;

    /// Runs what opens or uses a client. Throws when the server is gone.
    void use(const std::function<void()>& action) const;
    /// Runs what closes a client, unless libjack has freed it. The caller must then leak its wrapper.
    void close(const std::function<void()>& action) const;
    /// Takes libjack's messages back from RtAudio, whose constructor redirects them.
    static void catchMessages();

    /// `name`, with a number where a client has it already. JACK would rename the client in secret.
    std::string freeClientName(const std::string& name) const;
    /// The full names of a client's audio ports that take sound in, or that give it out.
    std::vector<std::string> audioPorts(const std::string& client, bool takingSound) const;
    /// The ports that a port is connected to.
    std::vector<std::string> peers(const std::string& port) const;
    void connect(const std::string& source, const std::string& destination) const;

private:
    explicit JackServer(void* client);
    std::vector<std::string> portNames(const char* type, unsigned long flags) const;

    void* client_;
    std::atomic<bool> gone_{false};
    std::atomic<std::uint64_t> cycles_{0};
};

} // namespace rabatz::host
