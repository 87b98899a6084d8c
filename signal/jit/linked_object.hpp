#pragma once

#include "signal/jit/image.hpp"

namespace rabatz::signal {

struct EntryPoints {
    EntryPoint control = nullptr;
    EntryPoint clock = nullptr;
    EntryPoint frames = nullptr;
};

/// An Image's object file, linked into this process for as long as this lives.
class LinkedObject {
public:
    /// Throws std::runtime_error if it cannot be linked.
    explicit LinkedObject(std::string_view object);

    const EntryPoints& entries() const { return entries_; }

private:
    std::shared_ptr<void> pages_;
    EntryPoints entries_;
};

} // namespace rabatz::signal
