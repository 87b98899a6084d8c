#include "tests/engine/session/watchdog.hpp"

#include <dlfcn.h>
#include <pthread.h>
#include <semaphore.h>

#include <cstdlib>

namespace {

thread_local rabatz::test::Offences* watched = nullptr;

} // namespace

void rabatz::test::watch(Offences& offences, const std::function<void()>& action) {
    watched = &offences;
    action();
    watched = nullptr;
}

#ifndef RABATZ_SANITIZED

namespace {

void countOffence(int rabatz::test::Offences::*kind) {
    if (watched != nullptr)
        ++(watched->*kind);
}

/// `Which` gives each function a static of its own.
template <int Which, typename Lock>
int countLock(const char* name, Lock* lock) {
    countOffence(&rabatz::test::Offences::locks);
    // Not a guarded static, whose guard may itself take a lock.
    static int (*real)(Lock*) = nullptr;
    if (real == nullptr)
        real = reinterpret_cast<int (*)(Lock*)>(dlsym(RTLD_NEXT, name));
    return real(lock);
}

} // namespace

extern "C" {

void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);
void* __libc_memalign(std::size_t, std::size_t);
void __libc_free(void*);

void* malloc(std::size_t bytes) noexcept {
    countOffence(&rabatz::test::Offences::allocations);
    return __libc_malloc(bytes);
}

void* calloc(std::size_t count, std::size_t bytes) noexcept {
    countOffence(&rabatz::test::Offences::allocations);
    return __libc_calloc(count, bytes);
}

void* realloc(void* memory, std::size_t bytes) noexcept {
    countOffence(&rabatz::test::Offences::allocations);
    return __libc_realloc(memory, bytes);
}

void* aligned_alloc(std::size_t alignment, std::size_t bytes) noexcept {
    countOffence(&rabatz::test::Offences::allocations);
    return __libc_memalign(alignment, bytes);
}

void free(void* memory) noexcept {
    if (memory != nullptr)
        countOffence(&rabatz::test::Offences::frees);
    __libc_free(memory);
}

int pthread_mutex_lock(pthread_mutex_t* lock) noexcept {
    return countLock<1>("pthread_mutex_lock", lock);
}

int pthread_rwlock_rdlock(pthread_rwlock_t* lock) noexcept {
    return countLock<2>("pthread_rwlock_rdlock", lock);
}

int pthread_rwlock_wrlock(pthread_rwlock_t* lock) noexcept {
    return countLock<3>("pthread_rwlock_wrlock", lock);
}

int sem_wait(sem_t* lock) {
    return countLock<4>("sem_wait", lock);
}
}

#endif
