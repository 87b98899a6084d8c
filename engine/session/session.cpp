#include "engine/session/session.hpp"

#include "engine/session/refusal.hpp"
#include "engine/session/reports.hpp"
#include "engine/session/session_file.hpp"

namespace rabatz::engine {
namespace {

template <typename T, typename... Candidates>
constexpr bool isOneOf = (std::is_same_v<T, Candidates> || ...);

std::optional<double> crossfadeOf(const ipc::Command& command) {
    return std::visit(
        [](const auto& one) -> std::optional<double> {
            if constexpr (requires { one.crossfadeSecs; })
                return one.crossfadeSecs;
            else
                return std::nullopt;
        },
        command);
}

std::string confirmationOf(const ipc::Command& command) {
    if (const auto* set = std::get_if<ipc::SetPattern>(&command))
        return "pattern set on " + set->slot;
    if (const auto* hush = std::get_if<ipc::Hush>(&command))
        return hush->slot + " hushed";
    return "";
}

ipc::Events eventsOf(const ipc::Query& query, const ipc::CompiledPattern& pattern, std::int64_t origin) {
    ipc::Events found{pattern.compiled ? pattern.compiled : std::make_shared<pattern::Pattern>(), {}};
    found.pattern->query(query.from - origin, query.to - origin, found.events);
    for (auto& event : found.events) {
        event.begin += origin;
        event.end += origin;
    }
    return found;
}

} // namespace

Session::Session(const Options& options, Host& host)
    : options_(options), host_(host),
      conductor_(
          setup_,
          {options.format, options.live ? options.format.sampleRate / 10 : 0, options.sendsMidiClock,
           [this](const Timeline& timeline, const std::vector<Cue>& cues) { announce(timeline, cues); }}),
      catalog_(setup_,
               {options.dspFolder, options.cacheFolder, options.format.sampleRate, options.live,
                [&host] { host.wake(); }},
               options.format, conductor_.processor().inputBus()),
      takes_(conductor_, options.format), background_([&host] { host.wake(); }) {}

std::optional<ipc::Reply> Session::attempt(const ipc::Request& request, Waits& waits) {
    try {
        auto reply = dispatch(request.command, waits);
        reply.warnings.insert(reply.warnings.begin(), request.warnings.begin(), request.warnings.end());
        return reply;
    } catch (const NotReady&) {
        return std::nullopt;
    } catch (const std::bad_alloc&) {
        return ipc::Reply{ipc::Error{"there is not enough memory for this request"}, request.warnings};
    } catch (const std::exception& error) {
        return ipc::Reply{ipc::Error{error.what()}, request.warnings};
    }
}

ipc::Reply Session::execute(const ipc::Request& request) {
    for (Waits waits;;) {
        if (auto reply = attempt(request, waits))
            return std::move(*reply);
        while (!waits.ready(std::chrono::milliseconds(50)))
            if (host_.stopping())
                return {ipc::Error{"interrupted"}};
    }
}

ipc::Reply Session::dispatch(const ipc::Command& command, Waits& waits) {
    return std::visit(
        [&](const auto& one) -> ipc::Reply {
            using T = std::decay_t<decltype(one)>;
            if constexpr (isOneOf<T, ipc::Status, ipc::Query, ipc::DescribeNode, ipc::GetMeta,
                                  ipc::StopRecording, ipc::SaveSession, ipc::LoadSession>) {
                return this->answer(one, waits);
            } else if constexpr (isOneOf<T, ipc::Ping>) {
                return {ipc::Pong{}};
            } else if constexpr (isOneOf<T, ipc::Subscribe, ipc::Shutdown>) {
                // These are the host's business.
                return {ipc::Ok{}};
            } else if constexpr (isOneOf<T, ipc::ListNodes>) {
                return {ipc::NodeTypes{catalog_.readyIds()}};
            } else if constexpr (isOneOf<T, ipc::GetSession>) {
                return {ipc::Session{snapshot()}};
            } else if constexpr (isOneOf<T, ipc::StartRecording>) {
                takes_.start(one);
                return {ipc::Ok{}};
            } else {
                return {ipc::Ok{confirmationOf(command)},
                        change(crossfadeOf(command), waits, [&](Transaction& edit) { edit.apply(command); })};
            }
        },
        command);
}

std::vector<std::string> Session::change(std::optional<double> crossfadeSecs, Waits& waits,
                                         const std::function<void(Transaction&)>& steps) {
    if (conductor_.fadesOtherwise(crossfadeSecs))
        flush();
    Transaction transaction({setup_, catalog_, conductor_, background_, host_, options_.format.sampleRate},
                            waits);
    steps(transaction);
    auto warnings = transaction.commit(crossfadeSecs);
    ++revision_;
    return warnings;
}

ipc::Reply Session::answer(const ipc::Status& /*command*/, Waits& /*waits*/) {
    flush();
    auto state = describeState(setup_, conductor_);
    host_.describeAudio(state.audio);
    state.recording = takes_.path();
    state.problems = host_.problems();
    for (auto& line : problems())
        state.problems.push_back(std::move(line));
    return {std::move(state)};
}

ipc::Reply Session::answer(const ipc::Query& command, Waits& waits) {
    return {waits.need("query", [&] {
        Timeline::Slot slot;
        if (command.pattern) {
            slot.pattern = *command.pattern;
        } else {
            flush();
            const auto& slots = conductor_.timeline().slots();
            if (!slots.contains(command.slot))
                throw std::runtime_error(unknownName("slot", command.slot, keysOf(slots)));
            slot = slots.at(command.slot);
        }
        return background_.run([command, slot] { return eventsOf(command, slot.pattern, slot.origin); });
    })};
}

ipc::Reply Session::answer(const ipc::DescribeNode& command, Waits& waits) {
    const auto id = catalog_.resolve(command.typeId);
    return {ipc::NodeInfo{id, catalog_.type(id, Voicing::many, waits)->info()}};
}

ipc::Reply Session::answer(const ipc::GetMeta& command, Waits& /*waits*/) const {
    ipc::Meta meta;
    for (auto entry = setup_.meta.lower_bound(command.prefix);
         entry != setup_.meta.end() && entry->first.starts_with(command.prefix); ++entry)
        meta.values.emplace_back(*entry);
    return {std::move(meta)};
}

ipc::Reply Session::answer(const ipc::StopRecording& /*command*/, Waits& waits) {
    // A render has yet to play up to this frame, so it cannot wait for the file to close.
    if (!options_.live) {
        takes_.stop();
        return {ipc::Ok{}};
    }
    return {ipc::Ok{}, waits.need("take", [&] { return takes_.stop(); })};
}

ipc::Reply Session::answer(const ipc::SaveSession& command, Waits& waits) {
    waits.need("save", [&] {
        return background_.run(
            [path = command.path, messages = snapshot()] { writeSession(path, messages); });
    });
    return {ipc::Ok{}};
}

ipc::Reply Session::answer(const ipc::LoadSession& command, Waits& waits) {
    const auto& entries = waits.need(
        "read", [&] { return background_.run([path = command.path] { return ipc::readScore(path); }); });
    if (entries.empty())
        throw std::runtime_error(command.path + ": the file has no messages");
    return {ipc::Ok{},
            change(std::nullopt, waits, [&](Transaction& edit) { edit.restore(command.path, entries); })};
}

void Session::prefetch(const ipc::Command& command) {
    const auto requestType = [&](const ipc::NodeSpec& spec) {
        try {
            if (const auto id = catalog_.resolve(spec.typeId); !catalog_.isNative(id))
                catalog_.request(id, voicingOf(spec.voices), prefetched_);
        } catch (const std::runtime_error&) {
            // An earlier message may yet define it. If not, the command is refused in its turn.
        }
    };
    if (const auto* definition = std::get_if<ipc::DefineNode>(&command))
        catalog_.request(*definition, prefetched_);
    else if (const auto* add = std::get_if<ipc::AddNode>(&command))
        requestType(add->node);
    else if (const auto* graph = std::get_if<ipc::LoadGraph>(&command))
        std::for_each(graph->nodes.begin(), graph->nodes.end(), requestType);
}

void Session::advance(Frame frame) {
    reloadChangedFiles();
    conductor_.advance(frame);
    takes_.closeEnded(background_);
}

void Session::reloadChangedFiles() {
    for (const auto& id : catalog_.takeChanged())
        reloads_[id] = {};
    for (auto reload = reloads_.begin(); reload != reloads_.end();) {
        const std::string& id = reload->first;
        try {
            if (!reload->second.ready())
                throw NotReady{};
            change(std::nullopt, reload->second, [&](Transaction& edit) { edit.refreshNodesOf(id); });
            failedReloads_.erase(id);
        } catch (const NotReady&) {
            ++reload;
            continue;
        } catch (const std::exception& error) {
            failedReloads_[id] = id + " was not reloaded: " + error.what();
        }
        reload = reloads_.erase(reload);
    }
}

void Session::fadeOut() {
    conductor_.edit({ClearSlots{}});
    conductor_.rack().writeMaster(0);
    flush();
}

std::vector<ipc::Command> Session::snapshot() {
    flush();
    return snapshotOf(setup_, conductor_);
}

std::vector<std::string> Session::problems() {
    auto lines = catalog_.problems();
    for (const auto& more : {conductor_.rack().problems(), takes_.problems()})
        lines.insert(lines.end(), more.begin(), more.end());
    for (const auto& [id, line] : failedReloads_)
        lines.push_back(line);
    const Timeline& timeline = conductor_.timeline();
    for (const auto& [name, slot] : timeline.slots())
        if (slot.failure && timeline.frame() - slot.failedOn < Frame{5} * options_.format.sampleRate)
            lines.push_back("slot " + text::excerpt(name) + " is losing events: " + *slot.failure);
    return lines;
}

void Session::announce(const Timeline& timeline, const std::vector<Cue>& cues) {
    if (cues.empty() || !host_.wantsEvents())
        return;
    std::unordered_map<audio::NoteOwner, const std::string*> names;
    for (const auto& [name, slot] : timeline.slots())
        names[slot.owner] = &name;
    for (const Cue& cue : cues)
        if (const auto name = names.find(cue.owner);
            name != names.end() && cue.kind == Cue::Kind::onset && cue.begin != cue.end)
            host_.announce({*name->second, cue.frame, cue.begin, cue.end, *cue.value});
}

} // namespace rabatz::engine
