#include "audio/mixing/ramp.hpp"

#include "audio/mixing/kernels.hpp"

#include <algorithm>

namespace rabatz::audio {

void Ramp::apply(float* out, const float* in, float scale, Frame first, int frames, bool add) const noexcept {
    const auto moving = static_cast<int>(std::clamp<Frame>(end - first, 0, frames));
    for (int i = 0; i < moving; ++i)
        out[i] = (add ? out[i] : 0) + in[i] * (at(first + i) * scale);
    (add ? kernels().addScaled : kernels().scale)(out + moving, in + moving, to * scale, frames - moving);
}

} // namespace rabatz::audio
