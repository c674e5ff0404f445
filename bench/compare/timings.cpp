// The rows of a comparison. The build renames the namespaces sqh and bench for each side, and
// defines SIDE as the name of this side's function.
#include <simd_quickheap/simd_quickheap.hpp>
#include <string>

#include "compare/timing.hpp"
#include "suite/record.hpp"
#include "suite/workloads.hpp"

namespace bench {
namespace {

template <class T, class Compare>
void add_workloads(plan& all, const char* element) {
    for (const workload& work :
         {heap_sort, constant_size, monotone_wiggle, random_wiggle, ties, falling}) {
        for (const int log_size : {3, 5, 6, 8, 10, 15, 18}) {
            add_timing<sqh::simd_quickheap<T, Compare>, T>(
                all, {"workloads", element, work.name, log_size, "after"}, work);
        }
    }
}

template <class Key, std::size_t Bytes>
void add_keyed(plan& all, const char* element) {
    add_workloads<record<Key, Bytes>, sqh::smallest_first<&record<Key, Bytes>::key>>(all, element);
}

}  // namespace
}  // namespace bench

std::vector<comparison::timing> comparison::SIDE() {
    bench::plan all;
    bench::add_workloads<std::int32_t, sqh::smallest_first<>>(all, "32-bit keys");
    bench::add_workloads<std::int64_t, sqh::smallest_first<>>(all, "64-bit keys");
    bench::add_keyed<float, 8>(all, "8 bytes, float key");
    bench::add_keyed<std::int64_t, 16>(all, "16 bytes");
    bench::add_keyed<std::int64_t, 32>(all, "32 bytes");
    bench::add_workloads<bench::record<std::int64_t, 16>, bench::later>(all, "own comparator");
    bench::add_small_queues(all);
    bench::add_ordered_input(all);

    std::vector<timing> ours;
    for (const bench::trial& each : all.trials) {
        const bench::cell& where = each.where;
        if (where.queue != "after") continue;  // a rival
        const bool is_pattern = where.measure == "patterns";
        ours.push_back({is_pattern ? "patterns" : where.subject,
                        (is_pattern ? where.subject + ", " : where.workload + ", 2^") +
                            std::to_string(where.log_size),
                        each.laps, [run = each.run](std::uint64_t seed) {
                            const bench::lap result = run(seed);
                            return std::pair(result.value, result.checksum);
                        }});
    }
    return ours;
}
