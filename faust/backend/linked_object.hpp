#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>

namespace rabatz::faust {

/// An object file made runnable, in memory of its own that goes with it. Any thread.
class LinkedObject {
public:
    /// Undefined symbols are looked for in `provided`, then in this process. Throws std::runtime_error.
    LinkedObject(std::string_view object, const std::map<std::string, void*>& provided);
    ~LinkedObject();

    /// Null where the object has no such function.
    template <typename Signature>
    Signature* function(const char* name) const {
        return reinterpret_cast<Signature*>(address(name));
    }

private:
    void* address(const char* name) const;

    class Memory;
    std::unique_ptr<Memory> memory_;
    std::map<std::string, void*> symbols_;
};

} // namespace rabatz::faust
