#include "faust/backend/linked_object.hpp"

#include <dlfcn.h>
#include <llvm/ExecutionEngine/RuntimeDyld.h>
#include <llvm/Object/ObjectFile.h>
#include <sys/mman.h>
#include <unistd.h>

#include <stdexcept>

namespace rabatz::faust {
namespace {

class ProcessSymbols : public llvm::LegacyJITSymbolResolver {
public:
    explicit ProcessSymbols(const std::map<std::string, void*>& provided) : provided_(provided) {}

    llvm::JITSymbol findSymbolInLogicalDylib(const std::string& /*name*/) override { return nullptr; }

    llvm::JITSymbol findSymbol(const std::string& name) override {
        const auto given = provided_.find(name);
        void* address = given != provided_.end() ? given->second : dlsym(RTLD_DEFAULT, name.c_str());
        if (address == nullptr)
            return nullptr;
        return {llvm::pointerToJITTargetAddress(address), llvm::JITSymbolFlags::Exported};
    }

private:
    const std::map<std::string, void*>& provided_;
};

} // namespace

/// One mapping, code first, so that the code reaches all its data with 32-bit offsets.
class LinkedObject::Memory : public llvm::RuntimeDyld::MemoryManager {
public:
    /// Maps ahead of the linker, which would end the process if it were refused memory.
    explicit Memory(const llvm::object::ObjectFile& object) {
        const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
        // Room for alignment, and for the stub and the table entry that a relocation may need.
        std::size_t slack = page;
        for (const auto& section : object.sections())
            slack += 2 * section.getAlignment() +
                     32 * static_cast<std::size_t>(
                              std::distance(section.relocation_begin(), section.relocation_end()));
        codeBytes_ = bytes_ = slack;
        for (const auto& section : object.sections())
            (section.isText() ? codeBytes_ : bytes_) += section.getSize();
        codeBytes_ = llvm::alignTo(codeBytes_, page);
        bytes_ += codeBytes_;
        dataEnd_ = codeBytes_;
        void* mapped = mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (mapped == MAP_FAILED)
            throw std::runtime_error("there is not enough memory for its code and tables");
        start_ = static_cast<std::uint8_t*>(mapped);
    }
    ~Memory() override { munmap(start_, bytes_); }

    std::uint8_t* allocateCodeSection(std::uintptr_t size, unsigned alignment, unsigned /*id*/,
                                      llvm::StringRef /*name*/) override {
        return take(codeEnd_, codeBytes_, size, alignment);
    }
    std::uint8_t* allocateDataSection(std::uintptr_t size, unsigned alignment, unsigned /*id*/,
                                      llvm::StringRef /*name*/, bool /*readOnly*/) override {
        return take(dataEnd_, bytes_, size, alignment);
    }
    void registerEHFrames(std::uint8_t* /*at*/, std::uint64_t /*loadedAt*/, std::size_t /*size*/) override {}
    void deregisterEHFrames() override {}
    bool finalizeMemory(std::string* /*error*/) override { return false; }

    void makeExecutable() {
        __builtin___clear_cache(reinterpret_cast<char*>(start_),
                                reinterpret_cast<char*>(start_ + codeBytes_));
        if (mprotect(start_, codeBytes_, PROT_READ | PROT_EXEC) != 0)
            throw std::runtime_error("this system does not let the engine run compiled code");
    }

private:
    std::uint8_t* take(std::size_t& end, std::size_t limit, std::size_t size, unsigned alignment) {
        const auto at = llvm::alignTo(end, std::max(alignment, 1U));
        end = at + size;
        return end <= limit ? start_ + at : nullptr;
    }

    std::uint8_t* start_ = nullptr;
    std::size_t bytes_ = 0;
    std::size_t codeBytes_ = 0;
    std::size_t codeEnd_ = 0;
    std::size_t dataEnd_ = 0;
};

LinkedObject::LinkedObject(std::string_view object, const std::map<std::string, void*>& provided) {
    auto file =
        llvm::object::ObjectFile::createObjectFile({llvm::StringRef(object.data(), object.size()), ""});
    if (!file)
        throw std::runtime_error("compiled code is damaged: " + llvm::toString(file.takeError()));
    memory_ = std::make_unique<Memory>(**file);
    ProcessSymbols resolver(provided);
    llvm::RuntimeDyld linker(*memory_, resolver);
    linker.loadObject(**file);
    if (!linker.hasError())
        linker.resolveRelocations();
    if (linker.hasError())
        throw std::runtime_error("compiled code cannot be linked: " + linker.getErrorString().str());
    memory_->makeExecutable();
    for (const auto& [name, symbol] : linker.getSymbolTable())
        symbols_[name.str()] = llvm::jitTargetAddressToPointer<void*>(symbol.getAddress());
}

LinkedObject::~LinkedObject() = default;

void* LinkedObject::address(const char* name) const {
    const auto found = symbols_.find(name);
    return found == symbols_.end() ? nullptr : found->second;
}

} // namespace rabatz::faust
