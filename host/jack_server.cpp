#include "host/jack_server.hpp"

#include "host/drivers.hpp"

#include <algorithm>
#include <cstring>
#include <mutex>
#include <stdexcept>

namespace rabatz::host {
namespace {

// From <jack/types.h>. The library is optional, so it is neither included nor linked.
constexpr int jackNoStartServer = 0x01;
constexpr unsigned long jackPortIsInput = 0x1;
constexpr unsigned long jackPortIsOutput = 0x2;
constexpr const char* jackAudioType = "32 bit float mono audio";

struct JackRegistry {
    std::recursive_mutex mutex;
    std::weak_ptr<JackServer> server;
    /// Stays true a little longer than `server`, until the watching client has closed.
    bool watching = false;
    std::atomic<bool> clientsFreed{false};
};

JackRegistry& jackRegistry() {
    // Never freed, since a thread that waits for a frozen server can outlive main.
    static auto* const registry = new JackRegistry;
    return *registry;
}

template <typename Result, typename... Arguments>
Result callJack(const char* name, Arguments... arguments) {
    return driverFunction<Result(Arguments...)>(name)(arguments...);
}

void onJackMessage(const char* text) {
    // A server that dies between two opens within one call of RtAudio's leaves no other trace of this.
    if (std::strstr(text, "clients are still allocated") != nullptr)
        jackRegistry().clientsFreed = true;
}

std::vector<std::string> takeJackNames(const char** list) {
    std::vector<std::string> names;
    if (list == nullptr)
        return names;
    for (const char** name = list; *name != nullptr; ++name)
        names.emplace_back(*name);
    callJack<void>("jack_free", static_cast<void*>(list));
    return names;
}

} // namespace

void JackServer::catchMessages() {
    for (const char* setter : {"jack_set_error_function", "jack_set_info_function"})
        callJack<void>(setter, &onJackMessage);
}

std::shared_ptr<JackServer> JackServer::reach() {
    auto* open = driverFunction<void*(const char*, int, int*, ...)>("jack_client_open");
    if (open == nullptr)
        return nullptr;

    JackRegistry& registry = jackRegistry();
    const std::lock_guard lock(registry.mutex);
    if (registry.watching) {
        auto server = registry.server.lock();
        return server && !server->gone() ? server : nullptr;
    }
    catchMessages();
    int status = 0;
    void* client = open("engine-watch", jackNoStartServer, &status);
    registry.clientsFreed = false;
    if (client == nullptr)
        return nullptr;
    std::shared_ptr<JackServer> server(new JackServer(client));
    registry.server = server;
    registry.watching = true;
    return server;
}

JackServer::JackServer(void* client) : client_(client) {
    const auto onCycle = [](std::uint32_t /*frames*/, void* self) {
        ++static_cast<JackServer*>(self)->cycles_;
        return 0;
    };
    const auto onShutdown = [](void* self) { static_cast<JackServer*>(self)->gone_ = true; };
    callJack<int>("jack_set_process_callback", client_, +onCycle, static_cast<void*>(this));
    callJack<void>("jack_on_shutdown", client_, +onShutdown, static_cast<void*>(this));
    if (callJack<int>("jack_activate", client_) != 0)
        gone_ = true;
}

JackServer::~JackServer() {
    const std::lock_guard lock(jackRegistry().mutex);
    close([this] { callJack<int>("jack_client_close", client_); });
    jackRegistry().watching = false;
}

bool JackServer::gone() const {
    return gone_ || jackRegistry().clientsFreed;
}

void JackServer::use(const std::function<void()>& action) const {
    const std::lock_guard lock(jackRegistry().mutex);
    if (gone())
        throw std::runtime_error("the JACK server has stopped");
    action();
}

void JackServer::close(const std::function<void()>& action) const {
    const std::lock_guard lock(jackRegistry().mutex);
    if (!jackRegistry().clientsFreed)
        action();
}

int JackServer::blockSize() const {
    int frames = 0;
    use([&] { frames = static_cast<int>(callJack<std::uint32_t>("jack_get_buffer_size", client_)); });
    return frames;
}

std::vector<std::string> JackServer::portNames(const char* type, unsigned long flags) const {
    std::vector<std::string> names;
    use([&] { names = takeJackNames(callJack<const char**>("jack_get_ports", client_, "", type, flags)); });
    return names;
}

std::string JackServer::freeClientName(const std::string& name) const {
    const auto ports = portNames("", 0);
    for (int number = 1;; ++number) {
        std::string candidate = number == 1 ? name : name + "-" + std::to_string(number);
        const auto isItsPort = [&](const std::string& port) { return port.starts_with(candidate + ":"); };
        if (std::none_of(ports.begin(), ports.end(), isItsPort))
            return candidate;
    }
}

std::vector<std::string> JackServer::audioPorts(const std::string& client, bool takingSound) const {
    auto names = portNames(jackAudioType, takingSound ? jackPortIsInput : jackPortIsOutput);
    std::erase_if(names, [&](const std::string& port) { return !port.starts_with(client + ":"); });
    return names;
}

std::vector<std::string> JackServer::peers(const std::string& port) const {
    std::vector<std::string> names;
    use([&] {
        if (void* handle = callJack<void*>("jack_port_by_name", client_, port.c_str()))
            names = takeJackNames(callJack<const char**>("jack_port_get_all_connections", client_, handle));
    });
    return names;
}

void JackServer::connect(const std::string& source, const std::string& destination) const {
    use([&] { callJack<int>("jack_connect", client_, source.c_str(), destination.c_str()); });
}

} // namespace rabatz::host
