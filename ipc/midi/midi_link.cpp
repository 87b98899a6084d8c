#include "ipc/midi/midi_link.hpp"

#include "host/name_match.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

namespace rabatz::ipc {

class MidiLink::Keeper {
public:
    Keeper(MidiOptions options, MidiInput::Receiver receiver)
        : reporter(std::move(options.log)), backend_(options.backend), wanted_(std::move(options.port)),
          receiver_(std::move(receiver)), side_(receiver_ ? "input" : "output") {}

    void run(host::Worker::Control& control) {
        const bool goOn = connectFirst();
        firstAttempt.set_value();
        while (goOn && control.rest(std::chrono::milliseconds(200)))
            keep();
        publish(nullptr);
        searchers_.clear();
    }

    std::shared_ptr<MidiClient> client() const {
        const std::lock_guard lock(mutex_);
        return client_;
    }

    bool isOpen() const {
        const std::lock_guard lock(mutex_);
        return client_ != nullptr;
    }

    void complain(const std::string& cause) {
        reporter.raise(0, fmt::format("no MIDI {}: {}", side_, cause));
    }

    host::Reporter reporter;
    std::promise<void> firstAttempt;

private:
    /// Returns false where there is nothing to wait for.
    bool connectFirst() {
        try {
            connect();
        } catch (const std::runtime_error& error) {
            if (backend_ == MidiBackend::automatic && wanted_.empty()) {
                if (!receiver_)
                    reporter.log(fmt::format("no MIDI on this machine ({})", error.what()));
                reporter.resolve(0);
                return false;
            }
            complain(error.what());
        }
        return true;
    }

    void keep() {
        if (const auto open = client()) {
            try {
                open->check();
                // A first attempt that ended just as it was given up leaves a stale line.
                reporter.resolve(0);
            } catch (const std::runtime_error& error) {
                publish(nullptr);
                complain(error.what());
            }
            return;
        }
        try {
            connect();
        } catch (const std::runtime_error&) {
            // The problem has been stated, and the next try is soon.
            return;
        }
    }

    void connect() {
        std::vector<std::string> causes;
        for (const MidiBackend backend : {MidiBackend::jack, MidiBackend::alsa}) {
            if (backend_ != MidiBackend::automatic && backend_ != backend)
                continue;
            try {
                if (tryBackend(backend, causes))
                    return;
            } catch (const std::runtime_error& error) {
                searchers_.erase(backend);
                causes.emplace_back(error.what());
            }
        }
        throw std::runtime_error(fmt::format("{}", fmt::join(causes, "; ")));
    }

    bool tryBackend(MidiBackend backend, std::vector<std::string>& causes) {
        auto& candidate = searchers_[backend];
        if (!candidate)
            candidate = std::make_shared<MidiClient>(backend, receiver_ != nullptr);
        std::string peer;
        if (!wanted_.empty()) {
            const auto names = candidate->portNames();
            const auto index = host::matchName(names, wanted_);
            if (!index) {
                causes.push_back(
                    fmt::format("no {} port is called \"{}\" (there are: {})", midiBackendName(backend),
                                wanted_, names.empty() ? "none" : fmt::format("{}", fmt::join(names, ", "))));
                return false;
            }
            peer = names[*index];
        }
        candidate->open(peer, receiver_);
        // Other programs know a virtual port by its back end.
        if (wanted_.empty())
            backend_ = backend;
        publish(candidate);
        searchers_.clear();
        if (reporter.resolve(0))
            reporter.log(fmt::format("the MIDI {} is connected", side_));
        return true;
    }

    void publish(std::shared_ptr<MidiClient> client) {
        {
            const std::lock_guard lock(mutex_);
            client_.swap(client);
        }
        // Closing can hang, so it happens outside the lock.
        client.reset();
    }

    MidiBackend backend_;
    const std::string wanted_;
    const MidiInput::Receiver receiver_;
    const char* side_;
    /// Clients that wait for the wanted port. Opening one for each look would disturb a JACK server.
    std::map<MidiBackend, std::shared_ptr<MidiClient>> searchers_;
    mutable std::mutex mutex_;
    std::shared_ptr<MidiClient> client_;
};

MidiLink::MidiLink(MidiOptions options, MidiInput::Receiver receiver) {
    const bool wanted = options.backend != MidiBackend::none;
    keeper_ = std::make_shared<Keeper>(std::move(options), std::move(receiver));
    if (!wanted)
        return;
    const auto attempted = keeper_->firstAttempt.get_future();
    thread_ = std::make_unique<host::Worker>(
        "rabatz-midi", [keeper = keeper_](host::Worker::Control& control) { keeper->run(control); });
    if (attempted.wait_for(std::chrono::seconds(2)) != std::future_status::ready)
        keeper_->complain("the driver does not answer");
}

MidiLink::~MidiLink() {
    keeper_->reporter.silence();
    if (thread_)
        thread_->stop(std::chrono::milliseconds(400));
}

std::function<std::shared_ptr<MidiClient>()> MidiLink::clientSource() const {
    return [keeper = keeper_] { return keeper->client(); };
}

bool MidiLink::isOpen() const {
    return keeper_->isOpen();
}

std::vector<std::string> MidiLink::problems() const {
    return keeper_->reporter.problems();
}

} // namespace rabatz::ipc
