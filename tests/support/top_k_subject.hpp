// Puts one instantiation of top_k behind the subject interface.
#pragma once

#include <algorithm>
#include <iterator>
#include <memory>
#include <optional>
#include <string>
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
class top_k_of final : public top_k_subject {
    using element = element_traits<T>;
    using keys = sqh::detail::key_traits<T, Compare>;
    using allocator = ledger_allocator<T>;

public:
    using selection = sqh::top_k<T, Compare, allocator, Traits>;

    explicit top_k_of(ledger& book) : best_(0, allocator(book)) {}

    std::size_t k() const override { return best_.k(); }
    std::size_t size() const override { return best_.size(); }
    std::vector<item> contents() const override { return read(selection(best_).take()); }

    void check_invariants() const override {
        sqh::detail::inspector::check_invariants(best_, place_of<T, Direction>);
    }

    bool push(item from) override {
        T value = element::make(from);
        const armed_faults armed;
        if (from.id % 2 == 0) return best_.push(std::as_const(value));
        return best_.push(std::move(value));
    }

    // With a guard page behind the range, a filter that reads too far crashes.
    void push_range(const std::vector<item>& from) override {
        ledger guarded(guard::page_after);
        std::vector<T, allocator> values{allocator(guarded)};
        values.reserve(from.size());
        for (const item each : from) values.push_back(element::make(each));
        if constexpr (keys::starts_with_number) {
            if (ranges_++ % 2 != 0) return push_by_key(values, guarded);
        }
        const armed_faults armed;
        best_.push_range(values);
    }

    void merge(const std::vector<item>& from, std::size_t other_k) override {
        ledger elsewhere;
        selection other(other_k, allocator(elsewhere));
        for (const item each : from) other.push(element::make(each));
        const std::vector<item> offered = read(selection(other).take());
        try {
            const armed_faults armed;
            best_.merge(other);
        } catch (const injected_fault&) {
            const std::vector<item> left = read(other.take());
            check(!left.empty() && left.size() <= offered.size() &&
                      std::equal(left.rbegin(), left.rend(), offered.rbegin()),
                  "merge did not leave the last elements behind");
            throw;
        }
        check(other.empty(), "merge left an element behind");
    }

    item worst() override {
        const armed_faults armed;
        return element::read(best_.worst());
    }

    std::optional<item> bound() const override {
        if (best_.bound() == nullptr) return std::nullopt;
        return element::read(*best_.bound());
    }

    std::vector<item> take() override {
        std::vector<T, allocator> taken(best_.get_allocator());
        const bool to_iterator = best_.size() % 2 != 0;
        if (to_iterator) taken.reserve(best_.size());
        const armed_faults armed;
        if (!to_iterator) return read(best_.take());
        best_.take(std::back_inserter(taken));
        return read(taken);
    }

    void clear() override { best_.clear(); }
    void restart(std::size_t k) override { best_ = selection(k, best_.get_allocator()); }
    void round_trip(transfer how) override { send_away_and_back(best_, how); }

private:
    void push_by_key(std::vector<T, allocator>& values, ledger& guarded) {
        using number = typename keys::template nth<0>::number;
        std::vector<number, ledger_allocator<number>> numbers{ledger_allocator<number>(guarded)};
        numbers.reserve(values.size());
        for (T& each : values) numbers.push_back(keys::number(each));
        std::size_t least_next = 0;
        bool has_risen = true;
        const auto make = [&](std::size_t i) noexcept -> const T& {
            has_risen &= i >= std::exchange(least_next, i + 1) && i < values.size();
            return values[i];
        };
        const armed_faults armed;
        if (ranges_ % 4 == 0) {
            best_.push_by_key(numbers, make);
        } else {
            best_.push_by_key(numbers, [&](std::size_t i) { return faults::point(), make(i); });
        }
        check(has_risen, "push_by_key made elements out of turn");
    }

    static std::vector<item> read(const std::vector<T, allocator>& elements) {
        std::vector<item> items;
        items.reserve(elements.size());
        for (const T& each : elements) items.push_back(element::read(each));
        return items;
    }

    selection best_;
    std::size_t ranges_ = 0;
};

template <class T, class Compare, first Direction, class Traits>
void add_top_k_subject(const std::string& name) {
    using concrete = top_k_of<T, Compare, Direction, Traits>;
    for_each_cpu_model([&]<cpu_model Cpu>() {
        subject_type type =
            describe<typename concrete::selection, T, Direction, Traits>("top_k of " + name, Cpu);
        type.make_top_k = [](ledger& book) -> std::unique_ptr<top_k_subject> {
            pretend(Cpu);
            return std::make_unique<concrete>(book);
        };
        top_k_types().push_back(type);
    });
}

}  // namespace support
