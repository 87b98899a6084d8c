#pragma once

#include <string>
#include <utility>

namespace rabatz::ipc {

/// Owns a file descriptor, or -1.
class UniqueDescriptor {
public:
    UniqueDescriptor() = default;
    explicit UniqueDescriptor(int descriptor) : descriptor_(descriptor) {}
    UniqueDescriptor(UniqueDescriptor&& other) noexcept : descriptor_(other.release()) {}
    UniqueDescriptor& operator=(UniqueDescriptor&& other) noexcept {
        std::swap(descriptor_, other.descriptor_);
        return *this;
    }
    ~UniqueDescriptor();

    int get() const { return descriptor_; }
    int release() { return std::exchange(descriptor_, -1); }
    explicit operator bool() const { return descriptor_ >= 0; }

private:
    int descriptor_ = -1;
};

constexpr std::size_t maxSocketPathBytes = 107;

/// Throws when no socket can have that path.
void checkSocketPath(const std::string& path);
/// A close-on-exec stream socket. Throws when there is none to be had.
UniqueDescriptor openUnixSocket(bool blocking);
/// Each returns 0 or the error's number. The path has passed checkSocketPath.
int connectUnixSocket(const UniqueDescriptor& socket, const std::string& path);
int bindUnixSocket(const UniqueDescriptor& socket, const std::string& path);

/// As strerror, and safe on any thread.
std::string describeErrno(int error);

} // namespace rabatz::ipc
