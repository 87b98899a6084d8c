#include "audio/mixing/ramp.hpp"

#include "audio/mixing/kernels.hpp"

#include <algorithm>

namespace rabatz::audio {

void Ramp::apply(float* out, const float* in, float scale, Frame first, int frames, bool add) const noexcept {
    const auto moving = static_cast<int>(std::clamp<Frame>(end - first, 0, frames));
    // The same gains as `at` gives, in a form that uses vectors.
    const float base = from;
    const float rise = to - from;
    const auto length = static_cast<float>(end - start);
    const auto elapsed = static_cast<double>(first - start);
    for (int i = 0; i < moving; ++i) {
        const float gain = base + rise * (static_cast<float>(elapsed + i) / length);
        out[i] = (add ? out[i] : 0) + in[i] * (gain * scale);
    }
    (add ? kernels().addScaled : kernels().scale)(out + moving, in + moving, to * scale, frames - moving);
}

} // namespace rabatz::audio
