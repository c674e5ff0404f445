// Puts one instantiation of the queue behind the subject interface.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "describe.hpp"
#include "elements.hpp"
#include "invariants.hpp"
#include "round_trip.hpp"
#include "subject.hpp"
#include "traits.hpp"

namespace support {

template <class T, class Compare, first Direction, class Traits>
class queue_subject final : public subject {
    using element = element_traits<T>;
    using allocator = ledger_allocator<T>;

public:
    using queue = sqh::simd_quickheap<T, Compare, allocator, Traits>;

    explicit queue_subject(ledger& book) : owned_(allocator(book)), queue_(*owned_) {}
    explicit queue_subject(void* borrowed) : queue_(*static_cast<queue*>(borrowed)) {}

    void* address() override { return &queue_; }
    std::size_t size() const override { return queue_.size(); }
    item top() const override { return element::read(queue_.top()); }

    std::vector<item> contents() const override {
        std::vector<item> all;
        for (const T& each : queue_) all.push_back(element::read(each));
        return all;
    }

    std::vector<item> upcoming() const override {
        std::vector<item> next;
        for (const T& each : queue_.upcoming()) next.push_back(element::read(each));
        return next;
    }

    void check_invariants() const override {
        sqh::detail::inspector::check_invariants(queue_, place_of<T, Direction>);
    }

    void push(item from) override {
        T value = element::make(from);
        const armed_faults armed;
        queue_.push(std::move(value));
    }

    void push_top() override {
        const armed_faults armed;
        queue_.push(queue_.top());
    }

    void push_range(const std::vector<item>& from) override {
        std::vector<T> values;
        values.reserve(from.size());
        for (const item each : from) values.push_back(element::make(each));
        const armed_faults armed;
        queue_.push_range(values);
    }

    void merge(const std::vector<item>& from) override {
        ledger elsewhere;
        queue other{allocator(elsewhere)};
        for (const item each : from) other.push(element::make(each));
        const std::size_t total = queue_.size() + other.size();
        try {
            const armed_faults armed;
            queue_.merge(other);
        } catch (const injected_fault&) {
            check(queue_.size() + other.size() == total, "merge lost or doubled an element");
            for (const T& each : other) {
                check(element::read(each).id != UINT32_MAX, "merge left a moved-from element");
            }
            throw;
        }
        check(other.empty(), "merge left an element behind");
    }

    item pop() override {
        const armed_faults armed;
        return element::read(queue_.pop());
    }

    std::optional<item> try_pop() override {
        const armed_faults armed;
        const std::optional<T> value = queue_.try_pop();
        return value ? std::optional(element::read(*value)) : std::nullopt;
    }

    item replace_top(item from) override {
        T value = element::make(from);
        const armed_faults armed;
        return element::read(queue_.replace_top(std::move(value)));
    }

    void pop_n(std::size_t count, std::vector<item>& out) override {
        const armed_faults armed;
        queue_.pop_n(count, writer{&out});
    }

    std::size_t erase_if(const std::function<bool(item)>& predicate) override {
        const armed_faults armed;
        return sqh::erase_if(queue_, [&](const T& each) { return predicate(element::read(each)); });
    }

    void clear() override { queue_.clear(); }

    void reserve(std::size_t count) override {
        const armed_faults armed;
        queue_.reserve(count);
        sqh::detail::inspector::check_reserve(queue_, count);
    }

    void shrink_to_fit() override {
        const armed_faults armed;
        queue_.shrink_to_fit();
    }

    void round_trip(transfer how) override { send_away_and_back(queue_, how); }

private:
    // An output iterator whose writes can fail.
    struct writer {
        writer& operator*() { return *this; }
        writer& operator++() { return *this; }
        writer& operator=(const T& value) {
            faults::point();
            out->push_back(element::read(value));
            return *this;
        }
        std::vector<item>* out;
    };

    std::optional<queue> owned_;
    queue& queue_;
};

template <class T, class Compare, first Direction, class Traits>
void add_subject(const std::string& name, makeup kind) {
    using concrete = queue_subject<T, Compare, Direction, Traits>;
    for_each_cpu_model([&]<cpu_model Cpu>() {
        subject_type type = describe<typename concrete::queue, T, Direction, Traits>(name, Cpu);
        type.kind = kind;
        type.make = [](ledger& book) -> std::unique_ptr<subject> {
            pretend(Cpu);
            return std::make_unique<concrete>(book);
        };
        type.borrow = [](void* queue) -> std::unique_ptr<subject> {
            pretend(Cpu);
            return std::make_unique<concrete>(queue);
        };
        subject_types().push_back(type);
    });
}

// The same, ordered by the member `key`.
template <class T, first Direction, class Traits>
void add_keyed_subject(const std::string& name, makeup kind = makeup::key_in_place) {
    using order = std::conditional_t<Direction == first::smallest, sqh::smallest_first<&T::key>,
                                     sqh::largest_first<&T::key>>;
    add_subject<T, order, Direction, Traits>(name, kind);
}

}  // namespace support
