#include "audio/sampler/sample_bank.hpp"

#include <charconv>

namespace rabatz::audio {

void SampleBank::merge(const SampleSets& sets) {
    for (const auto& [name, samples] : sets) {
        auto& present = sets_[name];
        replaced_.insert(replaced_.end(), present.begin(), present.end());
        present = samples;
    }
    collect();
}

void SampleBank::clear() {
    for (const auto& entry : sets_)
        replaced_.insert(replaced_.end(), entry.second.begin(), entry.second.end());
    sets_.clear();
    collect();
}

std::shared_ptr<const Sample> SampleBank::find(std::string_view name) const {
    std::int64_t index = 0;
    auto found = sets_.find(name);
    if (const auto colon = name.rfind(':'); found == sets_.end() && colon != std::string_view::npos) {
        const char* end = name.data() + name.size();
        const auto parsed = std::from_chars(name.data() + colon + 1, end, index);
        if (parsed.ec == std::errc() && parsed.ptr == end)
            found = sets_.find(name.substr(0, colon));
    }
    if (found == sets_.end())
        return nullptr;
    const auto count = static_cast<std::int64_t>(found->second.size());
    return found->second[(index % count + count) % count];
}

std::vector<std::string> SampleBank::names() const {
    std::vector<std::string> names;
    names.reserve(sets_.size());
    for (const auto& entry : sets_)
        names.push_back(entry.first);
    return names;
}

void SampleBank::collect() {
    std::erase_if(replaced_, [](const auto& sample) { return sample.use_count() == 1; });
}

} // namespace rabatz::audio
