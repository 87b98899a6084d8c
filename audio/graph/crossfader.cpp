#include "audio/graph/crossfader.hpp"

#include "audio/graph/topology.hpp"

#include <map>
#include <unordered_set>

namespace rabatz::audio {

Crossfader::Crossfader(InstancePtr master, int sampleRate)
    : nodes_{std::move(master)}, easeFrames_(sampleRate / 200) {
    wanted_.nodes = nodes_;
}

void Crossfader::want(Wiring wiring) {
    wanted_ = std::move(wiring);
    for (const auto& node : wanted_.nodes)
        if (node->isOutput())
            wanted_.connections.push_back({{node.get(), allChannels, nodes_[0].get(), allChannels}, 1});
    wanted_.nodes.push_back(nodes_[0]);
    edited_ = true;
}

void Crossfader::update(Frame now) {
    std::unordered_set<const Instance*> sounding;
    std::unordered_set<const Instance*> staying;
    for (const auto& node : nodes_)
        sounding.insert(node.get());
    for (const auto& node : wanted_.nodes) {
        staying.insert(node.get());
        if (!sounding.contains(node.get()))
            nodes_.push_back(node);
    }
    std::unordered_map<Wire, float, WireHash> missing;
    for (const auto& connection : wanted_.connections)
        missing.emplace(connection.wire, connection.gain);

    for (Link& link : links_) {
        const auto found = missing.find(link.wire);
        link.leaving = found == missing.end() && staying.contains(link.wire.to);
        link.target = found != missing.end() ? found->second : link.leaving ? 0 : link.ramp.to;
        link.move = link.target != link.ramp.to ? Move::fade : Move::none;
        missing.erase(link.wire);
    }
    std::erase_if(links_, [now](const Link& link) {
        return link.leaving && link.move == Move::none && link.ramp.end <= now;
    });
    restartInterruptedFades(now);

    for (const auto& [wire, gain] : wanted_.connections) {
        if (!missing.contains(wire))
            continue;
        Link link{wire, Ramp::steady(0), gain, Move::fade, true};
        if (!sounding.contains(wire.to)) {
            // A delay line would play back the hard edge of a sound that it met halfway.
            const bool echoes = sounding.contains(wire.from) && wire.to->info().memoryFrames > easeFrames_;
            link.move = echoes ? Move::easeIn : Move::none;
            link.ramp = Ramp::steady(echoes ? 0 : gain);
        }
        links_.push_back(link);
    }

    std::vector<bool> wanted;
    wanted.reserve(nodes_.size());
    for (const auto& node : nodes_)
        wanted.push_back(staying.contains(node.get()));
    dropSilent(wanted);
    untangle();
}

void Crossfader::restartInterruptedFades(Frame now) {
    // When all that a crossfade was bringing in is sent away again, what it was taking out sets off anew
    // too. Otherwise it would be gone before its new replacement is there, and the level would dip.
    std::map<std::pair<const Instance*, Frame>, bool> interrupted;
    for (const Link& link : links_)
        if (link.ramp.end > now && link.ramp.to != 0) {
            bool& all = interrupted.try_emplace({link.wire.to, link.ramp.start}, true).first->second;
            all = all && link.leaving;
        }
    for (Link& link : links_)
        if (link.leaving && link.ramp.end > now && interrupted[{link.wire.to, link.ramp.start}])
            link.move = Move::fade;
}

void Crossfader::dropSilent(const std::vector<bool>& wanted) {
    const Topology topology(nodes_, wires());
    std::vector<bool> heard = wanted;
    topology.markUpstream(heard);
    std::erase_if(links_, [&](const Link& link) { return !heard[topology.indexOf(link.wire.to)]; });
    std::erase_if(nodes_, [&](const InstancePtr& node) { return !heard[topology.indexOf(node.get())]; });
}

void Crossfader::untangle() {
    const Topology topology(nodes_, wires());
    const auto tangled = topology.tangled();
    const auto inLoop = [&](const Link& link) {
        return tangled[topology.indexOf(link.wire.from)] && tangled[topology.indexOf(link.wire.to)];
    };
    deferring_ = std::erase_if(links_, [&](const Link& link) { return link.isNew && inLoop(link); }) > 0;
    for (Link& link : links_)
        if (edited_ && link.leaving && inLoop(link))
            link.move = Move::hurryOut;
}

std::vector<Wire> Crossfader::wires() const {
    std::vector<Wire> wires;
    wires.reserve(links_.size());
    for (const Link& link : links_)
        wires.push_back(link.wire);
    return wires;
}

Frame Crossfader::fadeLength(Frame frame, Frame length) const {
    if (!firstFrame_ || frame <= *firstFrame_)
        return 0;
    return edited_ ? length : deferredLength_;
}

std::vector<Ramp> Crossfader::ramps(Frame frame, Frame length) const {
    length = fadeLength(frame, length);
    std::vector<Ramp> ramps;
    ramps.reserve(links_.size());
    for (const Link& link : links_) {
        const Frame frames = link.move == Move::easeIn     ? std::min(length, easeFrames_)
                             : link.move == Move::hurryOut ? length / 2
                                                           : length;
        const bool soonerAnyway =
            link.move == Move::hurryOut && link.ramp.to == 0 && link.ramp.end <= frame + frames;
        ramps.push_back(link.move == Move::none || soonerAnyway
                            ? link.ramp
                            : link.ramp.toward(link.target, frame, frames));
    }
    return ramps;
}

void Crossfader::start(Frame frame, Frame length) {
    const auto started = ramps(frame, length);
    if (edited_ && deferring_)
        deferredLength_ = (fadeLength(frame, length) + 1) / 2;
    edited_ = false;
    if (!firstFrame_ && nodes_.size() > 1)
        firstFrame_ = frame;
    nextUpkeep_.reset();
    for (std::size_t i = 0; i < links_.size(); ++i) {
        links_[i].ramp = started[i];
        links_[i].isNew = false;
        if (links_[i].leaving)
            nextUpkeep_ = std::min(nextUpkeep_.value_or(started[i].end), started[i].end);
    }
}

} // namespace rabatz::audio
