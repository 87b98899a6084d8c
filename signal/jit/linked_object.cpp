#include "signal/jit/linked_object.hpp"

#include <llvm/ExecutionEngine/RTDyldMemoryManager.h>
#include <llvm/ExecutionEngine/RuntimeDyld.h>
#include <llvm/Object/ObjectFile.h>

#include <dlfcn.h>
#include <sys/mman.h>

#include <cerrno>
#include <system_error>

namespace rabatz::signal {
namespace {

/// Puts all sections in one mapping. LLVM's own manager maps each by itself, and in a process with
/// gigabytes of delay lines they can land too far apart for the code to reach its constants.
class OneMapping : public llvm::RTDyldMemoryManager {
public:
    OneMapping(void* start, std::size_t bytes) : next_(start), left_(bytes) {}

    std::uint8_t* allocateCodeSection(std::uintptr_t bytes, unsigned alignment, unsigned,
                                      llvm::StringRef) override {
        auto* section = static_cast<std::uint8_t*>(std::align(std::max(alignment, 64U), bytes, next_, left_));
        if (section != nullptr) {
            next_ = section + bytes;
            left_ -= bytes;
        }
        return section;
    }
    std::uint8_t* allocateDataSection(std::uintptr_t bytes, unsigned alignment, unsigned id,
                                      llvm::StringRef name, bool) override {
        return allocateCodeSection(bytes, alignment, id, name);
    }
    bool finalizeMemory(std::string*) override { return false; }

    /// The code calls nothing but the C library's maths.
    std::uint64_t getSymbolAddress(const std::string& name) override {
        return reinterpret_cast<std::uintptr_t>(dlsym(RTLD_DEFAULT, name.c_str()));
    }

private:
    void* next_;
    std::size_t left_;
};

[[noreturn]] void refuseToLink(const std::string& cause) {
    throw std::runtime_error("the compiled code cannot be loaded: " + cause);
}

} // namespace

LinkedObject::LinkedObject(std::string_view object) {
    const std::unique_ptr<llvm::MemoryBuffer> aligned =
        llvm::MemoryBuffer::getMemBufferCopy({object.data(), object.size()});
    auto file = llvm::object::ObjectFile::createObjectFile(aligned->getMemBufferRef());
    if (!file)
        refuseToLink(llvm::toString(file.takeError()));

    // Each stub that the linker adds is for a relocation, whose record in the file is about as large.
    const std::size_t bytes = 2 * object.size() + 4096;
    void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        refuseToLink(std::generic_category().message(errno));
    pages_.reset(start, [bytes](void* pages) { munmap(pages, bytes); });

    OneMapping mapping(start, bytes);
    llvm::RuntimeDyld linker(mapping, mapping);
    if (linker.loadObject(**file))
        linker.resolveRelocations();
    if (linker.hasError())
        refuseToLink(linker.getErrorString().str());
    const auto find = [&](const char* name) {
        const auto entry = reinterpret_cast<EntryPoint>(linker.getSymbol(name).getAddress());
        if (entry == nullptr)
            refuseToLink(std::string("it lacks ") + name);
        return entry;
    };
    entries_ = {find(controlEntry), find(clockEntry), find(frameEntry)};

    if (mprotect(start, bytes, PROT_READ | PROT_EXEC) != 0)
        refuseToLink(std::generic_category().message(errno));
    __builtin___clear_cache(static_cast<char*>(start), static_cast<char*>(start) + bytes);
}

} // namespace rabatz::signal
