#include "verify/survey/draws.h"

#include "base/dice.h"

#include <math.h>

enum { STEPS = 200000, PROGRAMS = 48, MOST_REDRAWS = 100 };
/* Of caches, threads and addresses multiplied. A larger system is slow to make and to run, and few
   faults need several large numbers at once. The limit doubles each time the draws do. */
enum { FIRST_VOLUME = 64, DRAWS_A_VOLUME = 32, SMALL_VOLUME = 8 };
enum { STANDARD_BATCHES = 3, MOST_BATCHES = 16 };
enum { AIMED_SEEDS = 1000, AIMED_FACTOR = 2 };
/* Each guard asks whether its step would need a way. */
enum { WAYS_SLOWNESS = 4, MOST_ADDRESSES_FOR_WAYS = 4 };

static int within(const Dimension *dimension, int value) {
  return value < dimension->least  ? dimension->least
         : value > dimension->most ? dimension->most
                                   : value;
}

Draws new_draws(const Dimensions *dimensions, Strings properties, uint64_t seed) {
  const Description *const description = describe(dimensions->job->protocol, NULL);
  return (Draws){.dimensions = dimensions,
                 .description = description,
                 .properties = properties,
                 .tracks = NEW_ARRAY(Track, description->branches.count),
                 .seed = seed};
}

static bool is_count(const Dimension *dimension) { return dimension->kind <= OF_ADDRESSES; }

/* How many of its words, ways and parameters are not standard. */
static int oddities(const Dimensions *dimensions, Point point) {
  int count = 0;
  EACH (i, dimensions->list.count)
    count +=
        !is_count(&dimensions->list.items[i]) && point[i] != dimensions->list.items[i].standard;
  return count;
}

void note_sounding(Draws *draws, const Probe *probe, const Sounding *sounding) {
  if (probe->method == BY_SEARCH && probe->lens == ALL_PROGRAMS && sounding->end == PROBE_PASSED)
    PUSH(draws->searched, probe->point);
  const bool is_standard =
      same_point(draws->dimensions, probe->point, standard_point(draws->dimensions));
  EACH (i, draws->description->branches.count) {
    if (!sounding->counts[i]) continue;
    Track *const track = &draws->tracks[i];
    if (!track->first ||
        oddities(draws->dimensions, probe->point) < oddities(draws->dimensions, track->first))
      track->first = probe->point;
    track->is_standard |= is_standard;
  }
}

/* The ends of a parameter's range and the values near its standard one are the likeliest to be
   special. */
static int other_value(Dice *dice, const Dimension *dimension) {
  const int values[] = {dimension->least,
                        dimension->least,
                        dimension->least + 1,
                        dimension->standard - 1,
                        dimension->standard + 1,
                        dimension->most,
                        between(dice, dimension->least, dimension->most)};
  return within(dimension, values[between(dice, 0, COUNT_OF(values) - 1)]);
}

static int small_value(Dice *dice, const Dimension *dimension, int addresses) {
  const bool varies =
      one_in(dice, dimension->is_assumed || dimension->kind != OF_PARAMETER ? 5 : 3);
  switch (dimension->kind) {
  case OF_CACHES:
    return within(dimension,
                  between(dice, dimension->parameter ? 0 : 2, dimension->parameter ? 3 : 4));
  case OF_THREADS: return within(dimension, one_in(dice, 2) ? 1 : between(dice, 2, 3));
  case OF_ADDRESSES: return within(dimension, between(dice, 1, 4));
  case OF_WORDS: return varies ? between(dice, 2, dimension->most) : dimension->standard;
  case OF_WAYS:
    return varies && addresses > 1 && addresses <= MOST_ADDRESSES_FOR_WAYS
               ? between(dice, 1, addresses - 1)
               : dimension->standard;
  default: return varies ? other_value(dice, dimension) : dimension->standard;
  }
}

/* `large` is a dimension to take at its most, or -1. The values of `floor` are kept, or for a
   count passed by a little. */
static Point drawn_point(const Dimensions *dimensions, Dice *dice, int large, Point floor) {
  int *const point = NEW_ARRAY(int, dimensions->list.count);
  int addresses = 0;
  EACH (i, dimensions->list.count) {
    const Dimension *const dimension = &dimensions->list.items[i];
    point[i] = i == large ? dimension->most : small_value(dice, dimension, addresses);
    if (floor && is_count(dimension) && floor[i] >= point[i])
      point[i] = within(dimension, floor[i] + between(dice, 0, 1));
    else if (floor && !is_count(dimension))
      point[i] = floor[i];
    else if (!floor && large < 0 && is_count(dimension) && one_in(dice, 4))
      point[i] = within(dimension, between(dice, point[i], dimension->most));
    if (dimension->kind == OF_ADDRESSES) addresses = point[i];
  }
  return point;
}

static int volume_at(const Dimensions *dimensions, Point point) {
  const Size size = size_at(dimensions, point);
  const Protocol *const protocol = dimensions->job->protocol;
  return size_caches(protocol, &size) * size_threads(protocol, &size) * size.addresses;
}

static bool was_searched(const Draws *draws, Point point) {
  EACH (i, draws->searched.count)
    if (same_point(draws->dimensions, draws->searched.items[i], point)) return true;
  return false;
}

static Point fitting_point(const Draws *draws, Dice *dice, int large, Point floor) {
  const Dimensions *const dimensions = draws->dimensions;
  int most = FIRST_VOLUME;
  for (int passed = draws->runs; passed >= DRAWS_A_VOLUME; passed /= 2) most *= 2;
  EACH (attempt, MOST_REDRAWS) {
    const Point point = drawn_point(dimensions, dice, large, floor);
    if (is_valid_point(dimensions, point) && !was_searched(draws, point) &&
        volume_at(dimensions, point) <= most + attempt * attempt)
      return point;
  }
  return standard_point(dimensions);
}

static bool is_counted_by(const BranchInfo *branch, const Dimension *dimension) {
  static const unsigned counted[] = {
      [OF_CACHES] = COUNTS_CACHES, [OF_THREADS] = COUNTS_THREADS, [OF_ADDRESSES] = COUNTS_ADDRESSES,
      [OF_WORDS] = COUNTS_WORDS,   [OF_WAYS] = COUNTS_WAYS,       [OF_PARAMETER] = 0};
  return branch->counted & counted[dimension->kind] ||
         (dimension->parameter && index_of(&branch->parameters, dimension->name) >= 0);
}

/* With one address more than its ways, which fills a cache at the least cost. */
static Point with_ways(const Dimensions *dimensions, Point point, int ways) {
  const int most = MOST_ADDRESSES_FOR_WAYS - 1, held = ways < most ? ways : most;
  return moved_all(dimensions, moved_all(dimensions, point, OF_WAYS, held), OF_ADDRESSES, held + 1);
}

/* For a branch that never ran: past the numbers in its conditions, and further with each try, in
   what they count. NULL if they count nothing. */
static Point aim_at(const Draws *draws, Dice *dice, int id) {
  const Dimensions *const dimensions = draws->dimensions;
  const BranchInfo *const branch = &draws->description->branches.items[id];
  const int tries = draws->tracks[id].tries;
  const int count =
      ((branch->threshold < MAX_CACHES ? branch->threshold : MAX_CACHES) + 2) * (1 + tries);
  Point point = NULL;
  EACH (i, dimensions->list.count) {
    const Dimension *const dimension = &dimensions->list.items[i];
    if (!is_counted_by(branch, dimension)) continue;
    const int value = dimension->kind != OF_PARAMETER ? within(dimension, count)
                      : tries                         ? other_value(dice, dimension)
                                                      : within(dimension, branch->threshold);
    if (!point) point = standard_point(dimensions);
    point = dimension->kind == OF_WAYS ? with_ways(dimensions, point, 3 - tries % 3)
                                       : moved(dimensions, point, i, value);
  }
  return point;
}

/* The size for the branch that has had the fewest tries, of those that the standard size does not
   run. All branches that first ran at one size share its tries. NULL if there is none. */
static Point steer(Draws *draws, Dice *dice) {
  Point best = NULL;
  Track *chosen = NULL;
  EACH (i, draws->description->branches.count) {
    Track *const track = &draws->tracks[i];
    if (track->is_standard || (chosen && (track->tries > chosen->tries ||
                                          (track->tries == chosen->tries && !chosen->first))))
      continue;
    const Point point = track->first ? track->first : aim_at(draws, dice, i);
    if (!point) continue;
    best = point;
    chosen = track;
  }
  if (!chosen) return NULL;
  EACH (i, draws->description->branches.count) {
    Track *const track = &draws->tracks[i];
    track->tries += track == chosen || (track->first && track->first == chosen->first);
  }
  return best;
}

Probe runs_at(const Dimensions *dimensions, Point point, Lens lens, Strings properties,
              uint64_t seed) {
  const double slowness = sqrt(fmax(1, (double)volume_at(dimensions, point) / SMALL_VOLUME)) *
                          (size_at(dimensions, point).ways ? WAYS_SLOWNESS : 1);
  return (Probe){.method = BY_RUNS,
                 .lens = lens,
                 .point = point,
                 .properties = properties,
                 .budget = (uint64_t)(STEPS / slowness),
                 .seed = seed};
}

/* The dimensions that count caches, threads or addresses come first. */
static int count_dimensions(const Dimensions *dimensions) {
  int count = 0;
  while (count < dimensions->list.count && is_count(&dimensions->list.items[count])) count++;
  return count;
}

/* The lenses that have a property to decide take turns, and all programs come twice as often. */
static Lens lens_for(const Draws *draws, Point point, int turn) {
  static const Lens turns[] = {ALL_PROGRAMS, DATA_AND_FLAGS, ALL_PROGRAMS, ANY_USE};
  EACH (i, COUNT_OF(turns)) {
    const Lens lens = turns[(turn + i) % COUNT_OF(turns)];
    const bool is_unwanted = lens == DATA_AND_FLAGS && draws->dimensions->job->any_use;
    if (!is_unwanted && lens_properties(draws->dimensions, &draws->properties, lens, point).count)
      return lens;
  }
  return ALL_PROGRAMS;
}

Probe draw_runs(Draws *draws, Point pinned) {
  const Dimensions *const dimensions = draws->dimensions;
  const int draw = draws->runs++, counts = count_dimensions(dimensions);
  const int rounds = 1 + (index_of(&draws->properties, "ordering") >= 0);
  const int large = !pinned && draw < rounds * counts ? draw % counts : -1;
  Dice dice = dice_for(draws->seed + (uint64_t)draw);
  const Point floor = pinned || large >= 0 || draw % 2 ? NULL : steer(draws, &dice);
  const Point point = pinned ? pinned : fitting_point(draws, &dice, large, floor);
  const int turn = large >= 0 ? draw / counts : pinned ? draw : draw / 2 + draw % 2;
  const Lens lens = lens_for(draws, point, turn);
  return runs_at(dimensions, point, lens,
                 lens_properties(dimensions, &draws->properties, lens, point),
                 draws->seed + (uint64_t)draw);
}

typedef LIST(Point) Points;

static void add_variation(const Dimensions *dimensions, int position, int value, Points *points) {
  const Dimension *const dimension = &dimensions->list.items[position];
  const Point standard = standard_point(dimensions);
  const Point point = dimension->kind == OF_WAYS ? with_ways(dimensions, standard, value)
                                                 : moved(dimensions, standard, position, value);
  if (value != dimension->standard && is_valid_point(dimensions, point)) PUSH(*points, point);
}

/* Programs bring their own caches, threads and addresses, so three kinds of system have the
   standard values. The others have few words or ways, or a parameter at an end of its range. */
static Points points_for_programs(const Dimensions *dimensions) {
  Points points = {0};
  EACH (i, STANDARD_BATCHES) PUSH(points, standard_point(dimensions));
  for (int i = dimensions->list.count - 1; i >= 0 && points.count < MOST_BATCHES; i--) {
    const Dimension *const dimension = &dimensions->list.items[i];
    if (is_count(dimension)) continue;
    add_variation(dimensions, i, dimension->least, &points);
    add_variation(dimensions, i, dimension->kind == OF_PARAMETER ? dimension->most : 2, &points);
  }
  return points;
}

int program_batches(const Draws *draws) { return points_for_programs(draws->dimensions).count; }

Probes varied_runs(const Draws *draws) {
  const Dimensions *const dimensions = draws->dimensions;
  const Points points = points_for_programs(dimensions);
  Probes probes = {0};
  for (int i = STANDARD_BATCHES; i < points.count; i++) {
    const Point point = points.items[i];
    if (was_searched(draws, point)) continue;
    PUSH(probes, runs_at(dimensions, point, ALL_PROGRAMS,
                         lens_properties(dimensions, &draws->properties, ALL_PROGRAMS, point),
                         draws->seed + (uint64_t)i));
    probes.items[probes.count - 1].budget = STEPS;
  }
  return probes;
}

static Probe programs_at(Point point, uint64_t seed) {
  return (Probe){.method = BY_PROGRAMS, .point = point, .budget = PROGRAMS, .seed = seed};
}

Probe draw_programs(Draws *draws, Point pinned) {
  const int draw = draws->programs++;
  const Points points = points_for_programs(draws->dimensions);
  const uint64_t seed = draws->seed + (uint64_t)draw;
  Dice dice = dice_for(seed);
  return programs_at(pinned                         ? pinned
                     : draw / points.count % 2 == 0 ? points.items[draw % points.count]
                                                    : fitting_point(draws, &dice, -1, NULL),
                     seed);
}

/* Some of what the threshold may count is just past it, and all else is standard. Caches are the
   dearest, and other draws try many of them. */
static Point point_past(const Dimensions *dimensions, Dice *dice, const BranchInfo *threshold) {
  const Point standard = standard_point(dimensions);
  EACH (attempt, MOST_REDRAWS) {
    Point point = standard;
    EACH (i, dimensions->list.count) {
      const Dimension *const dimension = &dimensions->list.items[i];
      const bool is_left = dimension->kind == OF_CACHES ? !one_in(dice, 3) : one_in(dice, 4);
      if (!is_counted_by(threshold, dimension) || is_left) continue;
      point = dimension->kind == OF_WAYS
                  ? with_ways(dimensions, point, threshold->threshold + between(dice, 0, 1))
                  : moved(dimensions, point, i, within(dimension, threshold->threshold + 2));
    }
    if (!same_point(dimensions, point, standard) && is_valid_point(dimensions, point) &&
        volume_at(dimensions, point) <= FIRST_VOLUME + attempt * attempt)
      return point;
  }
  return standard;
}

/* The last thresholds come first, since a file that includes another has its own code there. */
Probe draw_aimed(Draws *draws, bool with_programs) {
  const Dimensions *const dimensions = draws->dimensions;
  const int draw = draws->aims++, count = draws->description->thresholds.count;
  const int turn = draw / count;
  const uint64_t seed = draws->seed + (uint64_t)draw + AIMED_SEEDS;
  Dice dice = dice_for(seed);
  const Point point = point_past(dimensions, &dice,
                                 &draws->description->thresholds.items[count - 1 - draw % count]);
  if (with_programs && turn % 3 == 1) {
    /* A plot needs locations of its own. */
    const Size size = size_at(dimensions, point);
    const int more = size.ways || size.addresses <= 2 ? 0 : between(&dice, 0, 2);
    return programs_at(moved_all(dimensions, point, OF_ADDRESSES, size.addresses + more), seed);
  }
  /* Stale data takes more steps to show than a failure of control does. */
  const Lens lens = lens_for(draws, point, turn % 4 ? 2 * turn + 1 : 0);
  Probe probe = runs_at(dimensions, point, lens,
                        lens_properties(dimensions, &draws->properties, lens, point), seed);
  probe.budget *= AIMED_FACTOR;
  return probe;
}

Point nearest_smaller(const Dimensions *dimensions, Point point) {
  enum { SMALL = 4, HALF = 8 };
  int largest = dimension_of_kind(dimensions, OF_ADDRESSES);
  const int rivals = point[largest] <= SMALL ? count_dimensions(dimensions) : 0;
  EACH (i, rivals)
    if (point[i] > point[largest]) largest = i;
  const int value = point[largest];
  const Point smaller = moved(dimensions, point, largest, value > HALF ? HALF : value - 1);
  return value > SMALL && is_valid_point(dimensions, smaller) ? smaller : NULL;
}
