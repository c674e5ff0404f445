// Runs calls on a top_k, and on a stable sort of all pushes that is cut off after k. Throws
// std::logic_error where they differ.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <map>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "faults.hpp"
#include "ledger.hpp"
#include "script.hpp"
#include "subject.hpp"

namespace support {

class top_k_comparison {
    // Keeps equal keys in the order they came.
    using keyed = std::multimap<std::int64_t, item>;

public:
    top_k_comparison(const subject_type& type, ledger& book)
        : type_(type), best_(type.make_top_k(book)) {}

    // Returns whether the call threw.
    bool step(const call& next) {
        bool threw = false;
        try {
            apply(next);
        } catch (const injected_fault&) {
            threw = true;
            pushes_ = 0;
        }
        check(best_->k() == k_, "wrong k");
        check(best_->size() == expected_.size(), "wrong size");
        check_bound();
        // Takes more than linear time, so a long one is checked less often.
        const bool is_single = next.what == verb::push || next.what == verb::worst;
        unchecked_calls_ += threw || !is_single ? expected_.size() : 4;
        if (unchecked_calls_ >= expected_.size()) {
            unchecked_calls_ = 0;
            best_->check_invariants();
            check(is_expected(best_->contents()), "wrong contents");
        }
        return threw;
    }

    void drain() { apply({verb::take}); }

private:
    void apply(const call& next) {
        std::vector<item> items;
        items.reserve(next.values.size());
        for (const std::int64_t value : next.values) items.push_back({value, ++last_id_});
        switch (next.what) {
            case verb::push: push(items.at(0)); break;
            case verb::push_range: push_all(items, [&] { best_->push_range(items); }); break;
            case verb::merge: merge(items, next.number); break;
            case verb::worst:
                check(expected_.empty() || best_->worst() == expected_.rbegin()->second,
                      "wrong worst");
                break;
            case verb::take: check(is_expected(best_->take()), "wrong take"), emptied(); break;
            case verb::clear: best_->clear(), emptied(); break;
            case verb::restart: best_->restart(next.number), k_ = next.number, emptied(); break;
            case verb::round_trip: best_->round_trip(static_cast<transfer>(next.number % 6)); break;
            default: check(false, "a top_k has no such call");
        }
    }

    void push(item next) {
        const bool enters = expected_.size() < k_ ||
                            (k_ != 0 && type_.place(next.value) < expected_.rbegin()->first);
        const bool may_have_entered = best_->push(next);
        pushed(next);
        check(k_ <= exact_k ? may_have_entered == enters : may_have_entered || !enters,
              "push gave a wrong answer");
    }

    void check_bound() const {
        const std::optional<item> bound = best_->bound();
        const bool is_full = k_ != 0 && expected_.size() == k_;
        if (!bound) {
            check(!is_full || (k_ > exact_k && pushes_ < 3 * k_ + 64), "no bound");
            return;
        }
        check(is_full && type_.place(bound->value) >= expected_.rbegin()->first,
              "the bound refuses one of the best");
        check(k_ > exact_k || *bound == expected_.rbegin()->second, "the bound lags");
    }

    void merge(const std::vector<item>& items, std::size_t other_k) {
        keyed other;
        for (const item each : items) add(other, other_k, each);
        std::vector<item> offered;
        offered.reserve(other.size());
        for (const auto& each : other) offered.push_back(each.second);
        push_all(offered, [&] { best_->merge(items, other_k); });
    }

    // After a throw, the elements up to some point must have been pushed, and no others.
    void push_all(const std::vector<item>& items, const auto& action) {
        try {
            action();
        } catch (const injected_fault&) {
            const std::vector<item> found = best_->contents();
            for (std::size_t i = 0; i + 1 < items.size() && !is_expected(found); ++i)
                pushed(items[i]);
            throw;
        }
        for (const item each : items) pushed(each);
    }

    void pushed(item each) { add(expected_, k_, each), ++pushes_; }

    void add(keyed& kept, std::size_t k, item each) const {
        kept.emplace(type_.place(each.value), item{each.value, type_.has_ids ? each.id : 0});
        if (kept.size() > k) kept.erase(std::prev(kept.end()));
    }

    void emptied() {
        expected_.clear();
        pushes_ = 0;
        check(live_elements() == 0, "a dropped element is still alive");
    }

    bool is_expected(const std::vector<item>& found) const {
        return std::equal(found.rbegin(), found.rend(), expected_.rbegin(), expected_.rend(),
                          [](item each, const auto& known) { return each == known.second; });
    }

    static constexpr std::size_t exact_k = 16;

    const subject_type& type_;
    std::unique_ptr<top_k_subject> best_;
    keyed expected_;
    std::size_t k_ = 0;
    std::size_t pushes_ = 0;  // since it was last empty, or a call threw
    std::uint32_t last_id_ = 0;
    std::size_t unchecked_calls_ = 0;
};

}  // namespace support
