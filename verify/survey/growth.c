/* Many caches at one address, many threads on one cache and many addresses on few caches are each
   cheap, though all together are not. A chain foretells its next search from its last two:

       caches   1    2     3      4        5
       states   30   600   7000   60000    about 500000, so with a budget of 300000 it ends at 4

   A search that its budget cuts short sees only short runs, and random runs do better there. */
#include "verify/survey/growth.h"

#include <math.h>

/* Making a model takes about as long as searching so many states, and more at each further size. */
enum { MODEL_COST = 4000 };
/* After so many sizes in a row with no new state, the next is unlikely to have any. */
enum { MOST_IDLE_SIZES = 2 };
/* The standard size is worth more, since the job has had it without livelock. */
enum { STANDARD_BUDGETS = 7 };
enum { MOST_MIXED_CACHES = 3, MOST_MIXES = 24 };
/* How many times the states of the one before it each lens of ordering may be expected to have. */
enum { ORDERING_FACTOR = 2, ANY_USE_FACTOR = 16 };

static const Dimensions *dimensions_in(const Growth *growth) { return growth->queue->dimensions; }

static void add_search(const Growth *growth, Point point, Lens lens) {
  const Strings properties =
      lens_properties(dimensions_in(growth), &growth->properties, lens, point);
  const bool is_standard =
      same_point(dimensions_in(growth), point, standard_point(dimensions_in(growth)));
  if (properties.count || lens == ALL_PROGRAMS)
    add_probe(growth->queue,
              (Probe){.method = BY_SEARCH,
                      .lens = lens,
                      .point = point,
                      .properties = properties,
                      .budget = is_standard ? STANDARD_BUDGETS * growth->budget : growth->budget});
}

static SearchedPoint *searched(const Growth *growth, Point point) {
  EACH (i, growth->points.count)
    if (same_point(dimensions_in(growth), growth->points.items[i].point, point))
      return &growth->points.items[i];
  return NULL;
}

static Point next_point(const Growth *growth, const Chain *chain) {
  const Dimensions *const dimensions = dimensions_in(growth);
  Point point =
      moved(dimensions, chain->point, chain->dimension, chain->point[chain->dimension] + 1);
  if (chain->companion >= 0)
    point = moved(dimensions, point, chain->companion, point[chain->companion] + 1);
  return is_valid_point(dimensions, point) ? point : NULL;
}

/* With one figure to go by, a second cache or address roughly squares the states. Threads and words
   share their lines, and add less. */
static double foretold(const Growth *growth, const Chain *chain, double work) {
  enum { SHARED_PART = 4, SHARING_FACTOR = 8 };
  const DimensionKind kind = dimensions_in(growth)->list.items[chain->dimension].kind;
  if (chain->work > 0) return work * work / chain->work;
  if (kind == OF_PARAMETER) return work;
  if (kind == OF_THREADS || kind == OF_WORDS) return work * SHARING_FACTOR;
  const double members = fmax(1, chain->point[chain->dimension]);
  return pow(work, (members + 1) / members) / SHARED_PART;
}

static void advance(const Growth *growth, Chain *chain, const Sounding *sounding) {
  const double next = foretold(growth, chain, sounding->work);
  chain->spent += MODEL_COST * ++chain->sizes + sounding->work;
  chain->idle_sizes = sounding->states == chain->states ? chain->idle_sizes + 1 : 0;
  chain->states = sounding->states;
  chain->work = sounding->work;
  const bool goes_on = sounding->end == PROBE_PASSED && next <= (double)growth->budget &&
                       chain->spent < (double)growth->budget && chain->idle_sizes < MOST_IDLE_SIZES;
  chain->point = goes_on ? next_point(growth, chain) : NULL;
}

/* Takes the chain past what is known, and asks for the search that it then needs. */
static void follow(Growth *growth, Chain *chain) {
  while (chain->point) {
    const SearchedPoint *const known = searched(growth, chain->point);
    if (!known) {
      PUSH(growth->points, (SearchedPoint){.point = chain->point});
      add_search(growth, chain->point, ALL_PROGRAMS);
    }
    if (!known || !known->sounding) return;
    advance(growth, chain, known->sounding);
  }
}

static void add_chain(Growth *growth, Point start, int dimension, int companion) {
  if (dimension >= 0 && is_valid_point(dimensions_in(growth), start))
    PUSH(growth->chains, (Chain){.point = start, .dimension = dimension, .companion = companion});
}

typedef LIST(Point) Points;

/* Each mix of the kinds with so many caches in all, from the nth dimension on. */
static void add_mixes(const Dimensions *dimensions, Point point, int nth, int caches,
                      Points *mixes) {
  if (nth == dimensions->list.count) {
    const Size size = size_at(dimensions, point);
    if (is_valid_point(dimensions, point) &&
        size_caches(dimensions->job->protocol, &size) == caches)
      PUSH(*mixes, point);
    return;
  }
  const Dimension *const dimension = &dimensions->list.items[nth];
  if (dimension->kind != OF_CACHES) add_mixes(dimensions, point, nth + 1, caches, mixes);
  for (int count = dimension->least; dimension->kind == OF_CACHES && count <= dimension->most &&
                                     count <= caches && mixes->count < MOST_MIXES;
       count++)
    add_mixes(dimensions, moved(dimensions, point, nth, count), nth + 1, caches, mixes);
}

/* Addresses grow beside each small mix of caches, and with few caches, ways grow with them. */
static void add_address_chains(Growth *growth, Point small) {
  const Dimensions *const dimensions = dimensions_in(growth);
  const int addresses = dimension_of_kind(dimensions, OF_ADDRESSES);
  const int ways = dimension_of_kind(dimensions, OF_WAYS);
  Points mixes = {0};
  add_mixes(dimensions, small, 0, 1, &mixes);
  PUSH(mixes, small);
  EACH (i, ways < 0 ? 0 : mixes.count) {
    const Point full = moved(dimensions, moved(dimensions, mixes.items[i], addresses, 2), ways, 1);
    add_chain(growth, full, addresses, ways);
  }
  for (int caches = 2; caches <= MOST_MIXED_CACHES; caches++)
    add_mixes(dimensions, small, 0, caches, &mixes);
  EACH (i, mixes.count) add_chain(growth, mixes.items[i], addresses, -1);
}

static void add_chains(Growth *growth, int position, Point small) {
  const Dimensions *const dimensions = dimensions_in(growth);
  const Dimension *const dimension = &dimensions->list.items[position];
  const Point fewest = moved_all(dimensions, small, OF_CACHES, 0);
  const Point single = moved_all(dimensions, small, OF_CACHES, 1);
  const int first = dimension->least > 1 ? dimension->least : 1;
  if (dimension->kind == OF_CACHES) {
    add_chain(growth, moved(dimensions, fewest, position, first), position, -1);
    add_chain(growth, single, position, -1);
  } else if (dimension->kind == OF_THREADS) {
    const Point bases[] = {single, small, moved_all(dimensions, single, OF_ADDRESSES, 2)};
    EACH (i, COUNT_OF(bases))
      add_chain(growth, moved(dimensions, bases[i], position, first), position, -1);
  } else if (dimension->kind == OF_WORDS) {
    add_chain(growth, small, position, -1);
  } else if (dimension->kind == OF_PARAMETER) {
    /* Its least values are the likeliest to be special, and may lie far below the standard one. */
    add_chain(growth, moved(dimensions, standard_point(dimensions), position, dimension->least),
              position, -1);
    add_chain(growth, small, position, -1);
  }
}

void start_growth(Growth *growth) {
  const Dimensions *const dimensions = dimensions_in(growth);
  const Point standard = standard_point(dimensions);
  const Point small = moved_all(dimensions, standard, OF_ADDRESSES, 1);
  const Size size = size_at(dimensions, standard);
  if (size_caches(dimensions->job->protocol, &size) > 1)
    add_search(growth, standard, SYNCHRONISING);
  EACH (i, dimensions->list.count) add_chains(growth, i, small);
  add_address_chains(growth, small);
  add_chain(growth, standard, dimension_of_kind(dimensions, OF_ADDRESSES), -1);
  EACH (i, growth->chains.count) follow(growth, &growth->chains.items[i]);
}

void grow(Growth *growth, const Probe *probe, const Sounding *sounding) {
  const Dimensions *const dimensions = dimensions_in(growth);
  const bool has_passed = sounding->end == PROBE_PASSED;
  if (probe->lens == DATA_AND_FLAGS && has_passed &&
      sounding->work * ANY_USE_FACTOR <= (double)growth->budget)
    add_search(growth, probe->point, ANY_USE);
  if (probe->lens != ALL_PROGRAMS) return;
  /* The job's own searches have had the standard size. */
  if (has_passed && sounding->work * ORDERING_FACTOR <= (double)growth->budget &&
      !same_point(dimensions, probe->point, standard_point(dimensions)))
    add_search(growth, probe->point, DATA_AND_FLAGS);
  searched(growth, probe->point)->sounding = sounding;
  EACH (i, growth->chains.count) follow(growth, &growth->chains.items[i]);
}
