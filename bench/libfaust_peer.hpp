#pragma once

#include <faust/dsp/llvm-dsp.h>

#include <memory>
#include <stdexcept>

namespace rabatz::bench {

/// One instance from libfaust's own JIT, at its best for this CPU.
class LibfaustPeer {
public:
    explicit LibfaustPeer(const std::string& file) : factory_(nullptr, deleteDSPFactory) {
        auto target = getDSPMachineTarget();
#ifdef __x86_64__
        if (target.ends_with(":generic") && __builtin_cpu_supports("avx2"))
            target.replace(target.rfind(':'), std::string::npos, ":haswell");
#endif
        std::string error;
        factory_.reset(createDSPFactoryFromFile(file, 0, nullptr, target, error, -1));
        if (!factory_)
            throw std::runtime_error(error);
        instance_.reset(factory_->createDSPInstance());
        instance_->init(48000);
    }

    llvm_dsp& instance() const {
        return *instance_;
    }

private:
    std::unique_ptr<llvm_dsp_factory, bool (*)(llvm_dsp_factory*)> factory_;
    std::unique_ptr<llvm_dsp> instance_;
};

} // namespace rabatz::bench
