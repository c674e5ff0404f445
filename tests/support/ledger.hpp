// An allocator that counts, fails on demand, and can put each allocation against a guard page.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>

namespace support {

enum class guard { none, page_before, page_after };

inline constexpr std::uint64_t usual_litter = 0xA5A5'A5A5'A5A5'A5A5;

class ledger {
public:
    // New memory is filled with the litter. Fresh pages are zero, which would hide a read of memory
    // that was never written.
    explicit ledger(guard side = guard::none, std::uint64_t litter = usual_litter)
        : side_(side), litter_(litter) {}

    void* allocate(std::size_t size);
    // Stops the program unless exactly this was allocated here.
    void deallocate(void* memory, std::size_t size) noexcept;

    std::size_t bytes() const { return bytes_; }
    std::size_t peak_bytes() const { return peak_bytes_; }
    std::size_t calls() const { return calls_; }

private:
    guard side_;
    std::uint64_t litter_;
    std::map<void*, std::size_t> live_;
    std::size_t bytes_ = 0;
    std::size_t peak_bytes_ = 0;
    std::size_t calls_ = 0;
};

template <class T>
struct ledger_allocator {
    using value_type = T;

    explicit ledger_allocator(ledger& source) noexcept : book(&source) {}
    template <class Other>
    // NOLINTNEXTLINE(google-explicit-constructor): allocators convert implicitly
    ledger_allocator(const ledger_allocator<Other>& other) noexcept : book(other.book) {}

    T* allocate(std::size_t count) { return static_cast<T*>(book->allocate(count * sizeof(T))); }
    void deallocate(T* memory, std::size_t count) noexcept {
        book->deallocate(memory, count * sizeof(T));
    }
    bool operator==(const ledger_allocator&) const = default;

    ledger* book;
};

}  // namespace support
