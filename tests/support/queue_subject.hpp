// Puts one instantiation of the queue behind the subject interface.
#pragma once

#include <exception>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "elements.hpp"
#include "invariants.hpp"
#include "subject.hpp"
#include "traits.hpp"

namespace support {

enum class first { smallest, largest };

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

    void check_invariants() const override {
        sqh::detail::inspector::check_invariants(queue_, [](const T& each) {
            const std::int64_t value = element::read(each).value;
            return Direction == first::largest ? ~value : value;
        });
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

    std::size_t erase_if(const std::function<bool(item)>& condemns) override {
        const armed_faults armed;
        return sqh::erase_if(queue_, [&](const T& each) { return condemns(element::read(each)); });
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

    void round_trip(transfer how) override {
        if (how == transfer::move_elsewhere) return move_elsewhere_and_back();
        queue other(queue_.get_allocator());
        if (how == transfer::copy || how == transfer::copy_assign) {
            const armed_faults armed;
            other = how == transfer::copy ? queue(queue_) : std::move(other = queue_);
        } else if (how == transfer::swap) {
            swap(other, queue_);
        } else {
            other = how == transfer::move ? queue(std::move(queue_))
                                          : std::move(other = std::move(queue_));
        }
        queue_ = std::move(other);
    }

private:
    // A move between unequal allocators allocates. If that fails, the source must be whole.
    void move_elsewhere_and_back() {
        ledger elsewhere;
        std::exception_ptr fault;
        try {
            queue other{allocator(elsewhere)};
            const armed_faults armed;
            other = std::move(queue_);
            try {
                queue_ = std::move(other);
            } catch (const injected_fault&) {
                queue_ = std::move(other);  // NOLINT(bugprone-use-after-move): it threw
                throw;
            }
        } catch (const injected_fault&) {
            fault = std::current_exception();
        }
        check(elsewhere.bytes() == 0, "a move to another allocator leaked");
        if (fault) std::rethrow_exception(fault);
    }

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

template <class T>
concept counts_its_objects = requires { T::moved_from; };

template <class T, class Compare, first Direction, class Traits, cpu_model Cpu>
void add_subject_on(const std::string& name, makeup kind) {
    using concrete = queue_subject<T, Compare, Direction, Traits>;
    using keys = codec<typename element_traits<T>::key_type>;
    constexpr bool is_shrunken = std::is_same_v<Traits, shrunken>;
    pretend(Cpu);
    subject_types().push_back({
        .name = name + (is_shrunken ? ", shrunken" : ""),
        .build = build_name(Cpu),
        .kernel = std::string(sqh::to_string(concrete::queue::active_kernel())),
        .kind = kind,
        .element_bytes = sizeof(T),
        .least = keys::least,
        .greatest = keys::greatest,
        .nan = keys::nan,
        .largest_first = Direction == first::largest,
        .has_ids = element_traits<T>::has_ids,
        .shrunken = is_shrunken,
        .tracked = counts_its_objects<T>,
        .moves_can_throw = !std::is_nothrow_move_constructible_v<T>,
        .make = [](ledger& book) -> std::unique_ptr<subject> {
            pretend(Cpu);
            return std::make_unique<concrete>(book);
        },
        .borrow = [](void* queue) -> std::unique_ptr<subject> {
            pretend(Cpu);
            return std::make_unique<concrete>(queue);
        },
    });
}

// Under run-time dispatch, once for each path that this CPU can take.
template <class T, class Compare, first Direction, class Traits>
void add_subject(const std::string& name, makeup kind) {
    add_subject_on<T, Compare, Direction, Traits, cpu_model::actual>(name, kind);
    if constexpr (sqh::native_isa == sqh::isa::dispatch) {
        if (subject_types().back().kernel == "scalar") return;
        add_subject_on<T, Compare, Direction, Traits, cpu_model::without_avx2>(name, kind);
    }
}

// The same, ordered by the member `key`.
template <class T, first Direction, class Traits>
void add_keyed_subject(const std::string& name, makeup kind = makeup::key_in_place) {
    using order = std::conditional_t<Direction == first::smallest, sqh::smallest_first<&T::key>,
                                     sqh::largest_first<&T::key>>;
    add_subject<T, order, Direction, Traits>(name, kind);
}

// Runs a function before main.
struct at_start {
    explicit at_start(void (*function)()) { function(); }
};

}  // namespace support
