#include "engine/library/compiler_identity.hpp"

#include "engine/library/file_stamp.hpp"
#include "faust/compiler.hpp"
#include "signal/compiler.hpp"

#include <fmt/format.h>
#include <link.h>

#include <cstring>

namespace rabatz::engine {
namespace {

/// The linker's hash of a loaded file, or "" if it has none.
std::string_view buildIdOf(const dl_phdr_info& object) {
    for (int i = 0; i < object.dlpi_phnum; ++i) {
        const auto& segment = object.dlpi_phdr[i];
        if (segment.p_type != PT_NOTE)
            continue;
        const auto* notes = reinterpret_cast<const char*>(object.dlpi_addr + segment.p_vaddr);
        const std::size_t step = segment.p_align == 8 ? 8 : 4;
        const auto aligned = [step](std::size_t offset) { return (offset + step - 1) / step * step; };
        ElfW(Nhdr) note{};
        for (std::size_t at = 0; at + sizeof note <= segment.p_memsz;) {
            std::memcpy(&note, notes + at, sizeof note);
            const auto body = aligned(at + sizeof note + note.n_namesz);
            if (note.n_type == NT_GNU_BUILD_ID && body + note.n_descsz <= segment.p_memsz)
                return {notes + body, note.n_descsz};
            at = aligned(body + note.n_descsz);
        }
    }
    return {};
}

int describeLoadedCompiler(dl_phdr_info* object, std::size_t /*size*/, void* description) {
    const std::string name = object->dlpi_name;
    if (!name.empty() && name.find("libfaust") == std::string::npos &&
        name.find("libLLVM") == std::string::npos)
        return 0;
    std::string identity(buildIdOf(*object));
    if (identity.empty()) {
        const auto stamp = FileStamp::of(name.empty() ? "/proc/self/exe" : name);
        identity = fmt::format("{} {}", stamp.size, stamp.modifiedNanos);
    }
    *static_cast<std::string*>(description) += identity;
    return 0;
}

} // namespace

const std::string& compilerIdentity() {
    static const auto identity = [] {
        auto description = faust::compilerVersion() + signal::compilerVersion();
        dl_iterate_phdr(describeLoadedCompiler, &description);
        return fmt::format("{:016x}", std::hash<std::string>()(description));
    }();
    return identity;
}

} // namespace rabatz::engine
