// The element types and orders under test, the odd ones among them.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <optional>
#include <simd_quickheap/order.hpp>
#include <utility>

#include "faults.hpp"
#include "keys.hpp"
#include "subject.hpp"

namespace support {

// Words of padding before and after the key, which repeat the id so that a torn copy shows.
template <class Key, std::size_t Before, std::size_t After>
struct record {
    std::array<std::uint32_t, Before> ids_before;
    Key key;
    std::array<std::uint32_t, After> ids_after;
};

template <class Key, std::size_t After>
struct record<Key, 0, After> {
    Key key;
    std::array<std::uint32_t, After> ids_after;
};

template <class Key, std::size_t Before>
struct record<Key, Before, 0> {
    std::array<std::uint32_t, Before> ids_before;
    Key key;
};

struct alignas(128) over_aligned {
    std::int32_t key;
    std::array<std::uint32_t, 1> ids_after;
};

// Counts its live objects, knows its own address, and has no default constructor.
template <class Key, bool MovesCanThrow = false>
struct tracked {
    tracked(Key initial, std::uint32_t number) : key(initial), id(number) { ++live_elements(); }
    tracked(const tracked& other) : key(other.checked().key), id(other.id) {
        faults::point();
        ++live_elements();
    }
    // NOLINTNEXTLINE(performance-noexcept-move-constructor,bugprone-exception-escape)
    tracked(tracked&& other) noexcept(!MovesCanThrow) : key(other.checked().key), id(other.id) {
        move_fault();
        other.id = moved_from;
        ++live_elements();
    }
    tracked& operator=(const tracked&) = delete;
    // NOLINTNEXTLINE(performance-noexcept-move-constructor,bugprone-exception-escape)
    tracked& operator=(tracked&& other) noexcept(!MovesCanThrow) {
        checked();
        move_fault();
        key = other.checked().key;
        id = std::exchange(other.id, moved_from);
        return *this;
    }
    ~tracked() {
        checked();
        *static_cast<const tracked* volatile*>(&self) = nullptr;
        --live_elements();
    }

    const tracked& checked() const {
        if (self != this) std::abort();
        return *this;
    }
    static void move_fault() {
        if constexpr (MovesCanThrow) {
            if (faults::moves_throw) faults::point();
        }
    }

    static constexpr std::uint32_t moved_from = UINT32_MAX;
    Key key;
    std::uint32_t id;
    const tracked* self = this;
};

// How to make an element from an item, and to read it back. This one is for bare keys.
template <class T>
struct element_traits {
    using key_type = T;
    static constexpr bool has_ids = false;
    static T make(item from) { return codec<T>::key(from.value, from.id % 2 != 0); }
    static item read(const T& element) { return {codec<T>::value(element), 0}; }
};

template <class T>
    requires requires(T& element) { element.key; }
struct element_traits<T> {
    using key_type = decltype(T::key);
    static constexpr bool has_ids = true;

    static T make(item from) {
        const key_type key = codec<key_type>::key(from.value, from.id % 2 != 0);
        if constexpr (requires { T::moved_from; }) {
            return T(key, from.id);
        } else {
            T element{};
            element.key = key;
            each_id(element, [&](std::uint32_t& id) { id = from.id; });
            return element;
        }
    }

    static item read(const T& element) {
        if (reinterpret_cast<std::uintptr_t>(&element) % alignof(T) != 0) std::abort();
        std::uint32_t all = UINT32_MAX;
        std::uint32_t any = 0;
        each_id(element, [&](std::uint32_t id) { all &= id, any |= id; });
        return {codec<key_type>::value(element.key), all == any ? all : UINT32_MAX};
    }

private:
    static void each_id(auto& element, auto visit) {
        if constexpr (requires { element.id; }) visit(element.id);
        if constexpr (requires { element.ids_before; }) {
            for (auto& id : element.ids_before) visit(id);
        }
        if constexpr (requires { element.ids_after; }) {
            for (auto& id : element.ids_after) visit(id);
        }
    }
};

// The pointee goes when the element does, so that ASan sees any later look at it.
template <class T>
struct element_traits<std::shared_ptr<T>> : element_traits<T> {
    static std::shared_ptr<T> make(item from) {
        return std::make_shared<T>(element_traits<T>::make(from));
    }
    static item read(const std::shared_ptr<T>& element) {
        return element_traits<T>::read(*element);
    }
};

// What a key points to. Reading a poisoned one stops the program.
struct cell {
    std::int32_t read() const {
        if (is_poisoned) std::abort();
        return number;
    }

    std::int32_t number;
    bool is_poisoned;
};

template <>
struct element_traits<cell*> {
    using key_type = std::int32_t;
    static constexpr bool has_ids = false;
    static cell* make(item /*from*/) { std::abort(); }  // only the cells' owner can
    static item read(const cell* pointer) { return {pointer->read(), 0}; }
};

struct later_cell {
    bool operator()(const cell* a, const cell* b) const {
        faults::point();
        return a->read() > b->read();
    }
};

inline constexpr auto throwing_key = [](const auto& element) {
    faults::point();
    return element.key;
};

// Two keys that make up a pair. The queue takes the second for no number.
inline constexpr auto throwing_first = [](const auto& element) {
    faults::point();
    return element.key.first;
};

inline constexpr auto throwing_second = [](const auto& element) {
    faults::point();
    return std::optional(element.key.second);
};

// Stateless, so that the queue takes it for cheap.
struct throwing_later {
    bool operator()(const auto& a, const auto& b) const {
        faults::point();
        return sqh::smallest_first<>()(a.key, b.key);
    }
};

// Has state, a non-const call operator and non-const parameters.
struct counting_later {
    template <class T>
    bool operator()(T& a, T& b) {
        faults::point();
        if constexpr (requires { a.checked(); }) {
            if (a.checked().id == T::moved_from || b.checked().id == T::moved_from) std::abort();
        }
        ++calls;
        return b.key < a.key;
    }
    std::uint64_t calls = 0;
};

}  // namespace support
