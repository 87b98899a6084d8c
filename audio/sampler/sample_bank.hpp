#pragma once

#include "audio/sampler/sample_folder.hpp"

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace rabatz::audio {

/// The loaded samples by name. It holds each until nothing else does, so the audio thread never frees
/// one. For the control thread; it must outlive the samplers.
class SampleBank {
public:
    /// Adds names, and replaces those that it has already.
    void merge(const SampleSets& sets);
    /// Forgets every name.
    void clear();

    /// Looks up "bd" or "bd:3", where the index wraps around. Null for an unknown name.
    std::shared_ptr<const Sample> find(std::string_view name) const;
    /// In order, without indices.
    std::vector<std::string> names() const;

    /// Frees the replaced samples that no note uses any more. Call it now and then.
    void collect();

private:
    SampleSets sets_;
    std::vector<std::shared_ptr<const Sample>> replaced_;
};

} // namespace rabatz::audio
