// Runs calls on a queue with ids or handles, and on a std::multimap that is changed by erasing and
// inserting. Throws std::logic_error where they differ.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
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

class changing_comparison {
public:
    changing_comparison(const subject_type& type, ledger& book)
        : type_(type), book_(book), queue_(type.make_changing(book)) {}

    // Returns whether the call threw.
    bool step(const call& next) {
        const std::size_t allocations = book_.calls();
        const bool changes = next.what >= verb::set;
        const auto id = static_cast<std::uint32_t>(!changes                ? 0
                                                   : next.number != top_id ? next.number
                                                   : expected_.empty()     ? 0
                                                                           : first().id);
        const bool within_reserve = expected_.size() < reserved_ && id < reserved_;
        bool threw = false;
        try {
            apply(next, id);
        } catch (const injected_fault&) {
            threw = true;
        }
        check(queue_->size() == expected_.size(), "wrong size");
        check(expected_.empty() || queue_->top() == first(), "wrong top");
        check(queue_->key(id) == key(id), "wrong key");
        check(!type_.tracked || std::cmp_equal(live_elements(), expected_.size()),
              "wrong number of live keys or values");
        if (within_reserve && (changes || next.what <= verb::try_pop)) {
            check(book_.calls() == allocations, "allocated within the reserve");
        }
        if (next.what == verb::erase || next.what == verb::pop || next.what == verb::clear) {
            check(book_.calls() == allocations, "leaving has allocated");
        }
        // Takes linear time, so a long queue is checked less often.
        unchecked_calls_ += threw || (!changes && next.what > verb::try_pop) ? where_.size() : 8;
        if (unchecked_calls_ >= where_.size()) check_contents();
        return threw;
    }

    void drain() {
        check_contents();
        while (!expected_.empty()) popped(queue_->try_pop());
    }

private:
    using order = std::multimap<std::int64_t, item>;

    std::int64_t place(std::int64_t value) const { return type_.place(value); }
    item first() const { return expected_.begin()->second; }

    std::optional<std::int64_t> key(std::uint32_t id) const {
        const auto found = where_.find(id);
        return found == where_.end() ? std::nullopt : std::optional(found->second->second.value);
    }

    bool forget(std::uint32_t id) {
        const auto found = where_.find(id);
        if (found == where_.end()) return false;
        expected_.erase(found->second);
        where_.erase(found);
        return true;
    }

    void was_set(item each) {
        forget(each.id);
        where_[each.id] = expected_.emplace(place(each.value), each);
        last_keys_[each.id] = each.value;
    }

    void popped(std::optional<item> each) {
        check(expected_.empty() ? !each : each == first(), "wrong pop");
        if (each) forget(each->id);
    }

    // Iteration gives ties in pop order, so a stable sort of it is the whole pop sequence.
    void check_contents() {
        order found;
        for (const item each : queue_->contents()) found.emplace(place(each.value), each);
        check(found == expected_, "wrong contents");
        queue_->check_invariants();
        unchecked_calls_ = 0;
    }

    void improve(item each) {
        const auto old = key(each.id);
        const bool better = !old || place(each.value) < place(*old);
        check(queue_->improve(each) == better, "improve gave the wrong answer");
        if (better) was_set(each);
    }

    // Those that the predicate has accepted are gone, also after a throw.
    void erase_if(std::size_t number) {
        const std::size_t old_size = expected_.size();
        std::size_t asked = 0;
        const std::size_t reported = queue_->erase_if([&](item each) {
            faults::point();
            check(key(each.id) == each.value, "erase_if asked about an entry that is not queued");
            ++asked;
            return (each.id % (number % 6 + 1) == 0) != (number > 6) && forget(each.id);
        });
        check(asked == old_size, "erase_if did not ask once about each element");
        check(reported == old_size - expected_.size(), "erase_if returned the wrong count");
    }

    void apply(const call& next, std::uint32_t id) {
        const item given{next.values.empty() ? last_keys_[id] : next.values.front(), id};
        switch (next.what) {
            case verb::set: queue_->set(given), was_set(given); break;
            case verb::improve: improve(given); break;
            case verb::erase: {
                const bool erased = queue_->erase(id);
                check(erased == forget(id), "erase gave the wrong answer");
                break;
            }
            case verb::pop: popped(queue_->try_pop()); break;
            case verb::erase_if: erase_if(next.number); break;
            case verb::clear: queue_->clear(), expected_.clear(), where_.clear(); break;
            case verb::reserve:
                queue_->reserve(next.number), reserved_ = std::max(reserved_, next.number);
                break;
            case verb::shrink_to_fit:
                reserved_ = 0;
                queue_->shrink_to_fit();
                check(!expected_.empty() || book_.bytes() == 0, "an empty queue kept memory");
                break;
            case verb::round_trip:
                reserved_ = 0;
                queue_->round_trip(static_cast<transfer>(next.number % 6));
                break;
            default: check(false, "this queue has no such call");
        }
    }

    const subject_type& type_;
    ledger& book_;
    std::unique_ptr<changing_subject> queue_;
    order expected_;
    std::map<std::uint32_t, order::iterator> where_;
    std::map<std::uint32_t, std::int64_t> last_keys_;
    std::size_t reserved_ = 0;
    std::size_t unchecked_calls_ = 0;
};

}  // namespace support
