#include "ipc/midi/midi_client.hpp"

#include "host/drivers.hpp"

#include <RtMidi.h>
#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <unistd.h>
#include <utility>

namespace rabatz::ipc {

struct MidiClient::Library {
    Library(RtMidi::Api api, bool isInput, const std::string& name) {
        if (isInput)
            in.emplace(api, name);
        else
            out.emplace(api, name);
        // With a callback, RtMidi neither prints nor throws.
        midi().setErrorCallback(onError, this);
    }

    RtMidi& midi() { return in ? static_cast<RtMidi&>(*in) : *out; }

    static void onError(RtMidiError::Type type, const std::string& text, void* self) {
        if (type != RtMidiError::WARNING && type != RtMidiError::DEBUG_WARNING)
            static_cast<Library*>(self)->error = text;
    }

    static void onMessage(double /*delta*/, std::vector<unsigned char>* message, void* self) {
        host::uninterrupted([&] {
            if (!message->empty() && static_cast<Library*>(self)->receiving)
                static_cast<Library*>(self)->receiver(*message, std::chrono::steady_clock::now());
        });
    }

    std::string error;
    MidiInput::Receiver receiver;
    /// Hands `receiver` to the driver's thread, which is running already.
    std::atomic<bool> receiving = false;
    std::optional<RtMidiIn> in;
    std::optional<RtMidiOut> out;
};

MidiClient::MidiClient(MidiBackend backend, bool isInput) {
    const RtMidi::Api api = backend == MidiBackend::jack ? RtMidi::UNIX_JACK : RtMidi::LINUX_ALSA;
    // RtMidi's constructors print their failures, so the likely ones are found first.
    std::vector<RtMidi::Api> compiled;
    RtMidi::getCompiledApi(compiled);
    if (std::find(compiled.begin(), compiled.end(), api) == compiled.end())
        throw std::runtime_error(fmt::format("RtMidi was built without {}", midiBackendName(backend)));
    host::quietDrivers();
    if (backend == MidiBackend::alsa) {
        if (::access("/dev/snd/seq", R_OK | W_OK) != 0)
            throw std::runtime_error(errno == EACCES ? "no permission for the ALSA sequencer"
                                                     : "there is no ALSA sequencer");
    } else {
        jack_ = host::JackServer::reach();
        if (!jack_)
            throw std::runtime_error("no JACK server is running");
        // JACK wants a name for each client, and the audio output has the plain one.
        clientName_ = jack_->freeClientName(isInput ? "rabatz-midi-in" : "rabatz-midi-out");
    }
    call([&] { library_ = std::make_unique<Library>(api, isInput, clientName_); });
}

MidiClient::~MidiClient() {
    if (jack_) {
        jack_->close([this] { library_.reset(); });
        [[maybe_unused]] const auto* const freedByJack = library_.release();
    }
}

void MidiClient::call(const std::function<void()>& action) {
    try {
        if (jack_)
            jack_->use(action);
        else
            action();
    } catch (const RtMidiError& error) {
        throw std::runtime_error(error.what());
    }
    if (!library_->error.empty())
        throw std::runtime_error(std::exchange(library_->error, ""));
}

std::vector<std::string> MidiClient::portNames() {
    std::vector<std::string> names;
    call([&] {
        for (unsigned i = 0, count = library_->midi().getPortCount(); i < count; ++i)
            names.push_back(library_->midi().getPortName(i));
    });
    return names;
}

void MidiClient::open(const std::string& peer, MidiInput::Receiver receiver) {
    if (library_->in) {
        library_->receiver = std::move(receiver);
        library_->receiving = true;
        library_->in->ignoreTypes(true, false, true);
        library_->in->setCallback(Library::onMessage, library_.get());
    }
    const char* own = library_->in ? "midi_in" : "midi_out";
    peer_ = peer;
    // RtMidi connects by an index into a list that can change, so JACK is asked by name.
    if (peer.empty() || jack_) {
        call([&] { library_->midi().openVirtualPort(own); });
        const std::string port = fmt::format("{}:{}", clientName_, own);
        if (!peer.empty())
            jack_->connect(library_->in ? peer : port, library_->in ? port : peer);
    } else {
        const auto names = portNames();
        const auto index = std::find(names.begin(), names.end(), peer) - names.begin();
        call([&] { library_->midi().openPort(index, own); });
    }
}

void MidiClient::check() {
    if (jack_ && jack_->gone())
        throw std::runtime_error("the JACK server has stopped");
    if (peer_.empty())
        return;
    const auto names = jack_ ? jack_->peers(peer_) : portNames();
    const auto showsConnection = [&](const std::string& name) {
        return jack_ ? name.starts_with(clientName_ + ":") : name == peer_;
    };
    // JACK shows a new connection only some periods after making it.
    missedChecks_ = std::any_of(names.begin(), names.end(), showsConnection) ? 0 : missedChecks_ + 1;
    if (missedChecks_ >= 2)
        throw std::runtime_error(fmt::format("the port \"{}\" is no longer connected", peer_));
}

void MidiClient::send(std::span<const std::uint8_t> bytes) {
    if (library_->out)
        library_->out->sendMessage(bytes.data(), bytes.size());
}

} // namespace rabatz::ipc
