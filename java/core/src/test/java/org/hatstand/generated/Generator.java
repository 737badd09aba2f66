package org.hatstand.generated;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.generated.reference.Case;
import org.hatstand.generated.reference.TextbookFamily;

/** Draws a model and its data from a seed. Each feature is drawn apart, so that they all meet. */
final class Generator {
  static final List<String> COVARIANCES =
      List.of("classical", "HC0", "HC1", "HC2", "HC3", "CR0", "CR1", "CR3");

  /** Each family, then its links. */
  static final List<List<String>> FAMILIES =
      List.of(
          List.of("binomial", "logit", "logit", "probit", "cloglog", "cauchit", "log"),
          List.of("quasibinomial", "logit", "probit"),
          List.of("poisson", "log", "log", "sqrt", "identity"),
          List.of("quasipoisson", "log"),
          List.of("negative_binomial", "log", "sqrt"),
          List.of("gamma", "inverse", "log", "identity"),
          List.of("inverse_gaussian", "1/mu^2", "log"),
          List.of("gaussian", "identity", "log", "inverse"));

  /** What the case was given, for the count of what a run has covered. */
  final Set<String> features = new TreeSet<>();

  final Case drawn;

  private final SplittableRandom random;
  private final int n;
  private final Map<String, double[]> table = new LinkedHashMap<>();
  private final Map<String, String> settings = new LinkedHashMap<>();
  private final List<String> predictors = new ArrayList<>();
  private final List<String> effects = new ArrayList<>(), clusters = new ArrayList<>();

  /** A panel's unit and period, and a third factor. */
  private double[] unit, period, third;

  Generator(long seed) {
    this(seed, false);
  }

  /** A quarter of the linear models have instruments, or if asked every model. */
  Generator(long seed, boolean instrumented) {
    random = new SplittableRandom(new SplittableRandom(seed).nextLong());
    double size = random.nextDouble();
    n =
        size < 0.15
            ? random.nextInt(4, 13)
            : size < 0.65
                ? random.nextInt(13, 45)
                : size < 0.88
                    ? random.nextInt(45, 130)
                    : size < 0.99 ? random.nextInt(500, 2100) : random.nextInt(4090, 8300);
    features.add(
        n < 13
            ? "a handful of rows"
            : n > 4096 ? "several chunks" : n > 512 ? "several tiles" : "one tile");
    settings.put("kernel", pick("plain", "vector"));
    settings.put("threads", n > 4096 || random.nextInt(10) == 0 ? "2" : "1");
    drawFactors();
    String kind =
        instrumented
            ? pick("plain", "absorbed")
            : pick("plain", "plain", "absorbed", "absorbed", "absorbed", "glm", "glm");
    if (kind.equals("absorbed")) {
      absorb();
    } else if (!maybe(0.1, "no intercept")) {
      predictors.add(Case.INTERCEPT);
      table.put(Case.INTERCEPT, each(i -> 1));
    }
    drawPredictors();
    if (kind.equals("glm")) {
      drawGeneralized();
    } else {
      drawLinear();
    }
    if (!kind.equals("glm") && (instrumented || new SplittableRandom(~seed).nextInt(4) == 0)) {
      drawInstruments();
    }
    drawCovariance();
    spoil(kind.equals("glm"));
    table.put("group", pick(unit, unit, period, third, codes(1 + n / 3 % 25)).clone());
    double share = pick(1.0, 3.0, n / 5.0) / n;
    double[] marked = pick(unit, each(i -> random.nextDouble() < share ? 0 : 1));
    table.put("marked", each(i -> marked[i] == 0 ? 1 : 0));
    drawn = new Case(table, predictors, effects, clusters, settings, random.nextDouble(0.005, 1));
  }

  private void drawFactors() {
    int periods = random.nextInt(2, Math.min(9, 2 + n / 3));
    int units = Math.max(2, Math.min(24, n / periods));
    boolean balanced = !maybe(0.65, "unbalanced");
    unit =
        each(
            i ->
                balanced
                    ? i / periods % units
                    : Math.floor(units * Math.pow(random.nextDouble(), 1.5)));
    period = balanced ? each(i -> i % periods) : codes(periods);
    third = maybe(0.4, "nested") ? each(i -> Math.floor(unit[i] / 3)) : codes(random.nextInt(2, 5));
    if (maybe(0.25, "disconnected")) {
      int bridge = pick(-1, random.nextInt(n));
      Arrays.setAll(period, i -> period[i] + (2 * unit[i] >= units == (i != bridge) ? periods : 0));
    }
    if (maybe(0.35, "singletons")) {
      for (int k = random.nextInt(3); k >= 0; k--) {
        pick(unit, unit, period)[random.nextInt(n)] = Math.max(units, 2 * periods) + k;
      }
    }
  }

  private void absorb() {
    Map<String, double[]> factors = Map.of("a", unit, "b", period, "c", third);
    for (String name :
        pick("a", "a", "b", "a b", "a b", "b a", "a c", "a b c", "c b a").split(" ", -1)) {
      effects.add(name);
      table.put(name, factors.get(name).clone());
    }
    features.add(effects.size() + " absorbed");
  }

  private void drawPredictors() {
    add(ordinary());
    int more = n > 400 ? random.nextInt(3, 9) : random.nextInt(Math.min(5, n / 3));
    // One awkward column is enough to turn the fastest solver away, so long data often has none.
    double awkward = n > 400 && random.nextBoolean() ? 0 : 0.5;
    for (int k = 0; k < more; k++) {
      double[] one = table.get(anyPredictor()), other = table.get(anyPredictor());
      String kind =
          random.nextDouble() >= awkward
              ? "ordinary"
              : pick(
                  "aliased",
                  "absorbed",
                  "constant",
                  "nearly collinear",
                  "year",
                  "rare",
                  "treatment");
      features.add(kind + " column");
      double[] ofLevel = random.doubles(64, -2, 2).toArray();
      double share = pick(0.0, 1.0, 0.3), gap = Math.pow(10, random.nextDouble(-6, -2));
      int some = random.nextInt(n);
      switch (kind) {
        case "aliased" ->
            add(each(i -> 2 * one[i] - share * other[i] / spread(other) * spread(one)));
        case "absorbed" ->
            add(each(i -> ofLevel[(int) unit[i]] + share * ofLevel[(int) period[i]]));
        case "constant" -> add(each(i -> share));
        case "nearly collinear" ->
            add(each(i -> one[i] + gap * spread(one) * random.nextGaussian()));
        case "rare" -> add(each(i -> i == some || random.nextDouble() < share / n ? 1 : 0));
        case "treatment" -> add(each(i -> unit[i] <= 3 * share && period[i] >= 1 ? 1 : 0));
        case "year" -> {
          double[] year = pick(each(i -> 1980 + period[i]), each(i -> 1990 + random.nextInt(25)));
          add(year);
          add(each(i -> year[i] * year[i]));
        }
        default -> add(ordinary());
      }
    }
    if (n > 12 && maybe(0.25, "dummies")) {
      predictors.add(random.nextInt(1, predictors.size() + 1), Case.FACTOR);
      table.put(Case.FACTOR, pick(period, third, n < 400 ? unit : period, codes(7)).clone());
    }
  }

  private double[] ordinary() {
    double scale = pick(1.0, 1.0, 1e-3, 1e4), centre = pick(0.0, 0.0, 3.0, 500.0);
    double[] ofUnit = random.doubles(64, -1, 1).toArray();
    return switch (random.nextInt(6)) {
      case 0 -> each(i -> random.nextInt(2));
      case 1 -> each(i -> random.nextInt(8));
      case 2 -> each(i -> scale * Math.exp(random.nextGaussian()));
      default -> each(i -> scale * (centre + ofUnit[(int) unit[i]] + random.nextGaussian()));
    };
  }

  /** Returns a combination of the predictors that puts many of their tests near the 5% level. */
  private double[] signal(double strength) {
    double[] signal = new double[n];
    for (String name : predictors) {
      double[] x = table.get(name);
      double slope = strength * random.nextGaussian() / spread(x), origin = x[0];
      Arrays.setAll(
          signal, i -> signal[i] + (name.equals(Case.FACTOR) ? 0 : slope * (x[i] - origin)));
    }
    return signal;
  }

  private void drawLinear() {
    double noise =
        maybe(0.12, "nearly perfect")
            ? Math.pow(10, random.nextDouble(-10, -4))
            : maybe(0.03, "perfect") ? 0 : 1;
    double[] signal = signal(noise < 1 ? 1 : 3 / Math.sqrt(n));
    double[] first = table.get("x1"), ofUnit = random.doubles(64, -2, 2).toArray();
    double tails = pick(0.0, 0.7), centre = pick(0.0, 10.0, 1e5), scale = pick(1.0, 1.0, 1e-4, 1e6);
    double ofUnits = effects.contains("a") || noise == 1 ? 1 : 0;
    table.put(
        "y",
        each(
            i ->
                noise == 0
                    ? 2 * first[i]
                    : scale
                        * (centre * noise
                            + signal[i]
                            + ofUnits * ofUnit[(int) unit[i]]
                            + noise
                                * random.nextGaussian()
                                * Math.exp(tails * random.nextGaussian()))));
    if (noise > 0 && maybe(0.2, "offset")) {
      table.put("offset", each(i -> scale * random.nextGaussian()));
      Arrays.setAll(table.get("y"), i -> table.get("y")[i] + table.get("offset")[i]);
    }
  }

  /** The arithmetic does not care whether an instrument is valid, so each is made from its x. */
  private void drawInstruments() {
    List<String> endogenous =
        Stream.generate(this::anyPredictor).limit(pick(1, 1, 1, 2, 3)).distinct().toList();
    settings.put("endogenous", String.join(" ", endogenous));
    int count = endogenous.size() + pick(0, 0, 1, 2);
    features.add(endogenous.size() > 1 ? "several endogenous" : "one endogenous");
    features.add(count > endogenous.size() ? "overidentified" : "just identified");
    double[] earlier = table.get(anyPredictor());
    for (int k = 0; k < count; k++) {
      double[] x = table.get(endogenous.get(k % endogenous.size())), other = earlier;
      double noise = spread(x) * pick(0.1, 0.5, 1.0, Math.sqrt(n / 12.0), 30.0);
      double[] blurred = each(i -> x[i] + noise * random.nextGaussian());
      double scale = pick(1.0, 1.0, 1e-3, 1e4), gap = Math.pow(10, random.nextDouble(-6, -2));
      int some = random.nextInt(n);
      String kind =
          random.nextDouble() < 0.55
              ? "ordinary"
              : pick(
                  "binary",
                  "binary",
                  "binary",
                  "own",
                  "rare",
                  "gross",
                  "by unit",
                  "aliased",
                  "nearly collinear");
      features.add(kind + " instrument");
      earlier =
          switch (kind) {
            case "binary" -> each(i -> blurred[i] > blurred[some] ? 1 : 0);
            case "own" -> x.clone();
            case "rare" -> each(i -> i == some || random.nextDouble() < 0.7 / n ? 1 : 0);
            case "gross" -> each(i -> blurred[i] + (i == some ? noise / (gap * gap) : 0));
            case "by unit" -> each(i -> Math.sin(unit[i] * some));
            case "aliased" -> each(i -> 2 * other[i]);
            case "nearly collinear" ->
                each(i -> other[i] + gap * spread(other) * blurred[i] / spread(blurred));
            default -> each(i -> scale * blurred[i]);
          };
      table.put("z" + (k + 1), earlier);
    }
  }

  private void drawGeneralized() {
    List<String> choice = FAMILIES.get(random.nextInt(FAMILIES.size()));
    settings.put("family", choice.get(0));
    settings.put("link", choice.get(random.nextInt(1, choice.size())));
    settings.put("definition", pick("pearson", "deviance"));
    if (choice.get(0).equals("negative_binomial")) {
      settings.put("theta", pick("0.8", "5"));
    }
    features.add(choice.get(0));
    TextbookFamily family = new TextbookFamily(settings);
    double[] signal = signal(Math.min(0.4, 2 / Math.sqrt(n)));
    double centre = family.isShare() ? 0.35 : pick(2.0, 8.0);
    double[] mean = each(i -> centre * Math.exp(0.8 * Math.tanh(signal[i])));
    boolean grouped = family.isShare() && maybe(0.6, "trials");
    double[] trials = each(i -> grouped ? random.nextInt(12) : family.isShare() ? 1 : 60);
    double[] y =
        each(
            i ->
                family.isShare() || family.isCount()
                    ? (double)
                        random
                            .doubles((long) trials[i])
                            .filter(u -> u < mean[i] / (family.isShare() ? 1 : 60))
                            .count()
                    : mean[i] * Math.exp(0.25 * random.nextGaussian()));
    table.put("y", y);
    if (grouped) {
      table.put("failures", each(i -> trials[i] - y[i]));
    }
    if (maybe(0.25, "offset")) {
      table.put("offset", each(i -> 0.15 * family.link(centre) * random.nextDouble(-1, 1)));
    }
  }

  private void drawCovariance() {
    String vcov =
        random.nextInt(4) == 0
            ? pick("classical", "CR1")
            : pick(COVARIANCES.toArray(String[]::new));
    features.add(vcov);
    settings.put("vcov", vcov);
    if (vcov.startsWith("CR")) {
      clusters.add("g");
      table.put(
          "g", pick(unit, unit, each(i -> Math.floor(unit[i] / 2)), codes(2 + n / 4 % 20)).clone());
      if (!vcov.equals("CR3") && maybe(0.3, "two ways")) {
        clusters.add("h");
        table.put("h", pick(period, period, third).clone());
      }
    }
  }

  private void spoil(boolean generalized) {
    if (maybe(0.4, "weights")) {
      double range = pick(0.0, 0.5, generalized ? 1 : 2.5),
          zeros = maybe(0.5, "zero weights") ? 0.12 : 0;
      table.put(
          "weights",
          each(
              i ->
                  random.nextDouble() < zeros
                      ? 0
                      : range == 0
                          ? random.nextInt(1, 5)
                          : Math.exp(range * random.nextGaussian())));
    }
    if (maybe(0.2, "gross value")) {
      int row = random.nextInt(n);
      List<String> all =
          new ArrayList<>(predictors.stream().filter(name -> name.startsWith("x")).toList());
      all.add("y");
      String where = pick("y", "y", anyPredictor(), anyPredictor(), generalized ? "y" : "row");
      double times = generalized ? 30 : Math.pow(10, random.nextInt(2, 11));
      if (where.equals("row")) {
        all.forEach(name -> table.get(name)[row] = 999999999);
      } else if (!where.equals("y") || !generalized || !new TextbookFamily(settings).isShare()) {
        table.get(where)[row] += Math.ceil(times * spread(table.get(where)));
      }
    }
    if (maybe(0.3, "missing values")) {
      String[] names =
          table.keySet().stream()
              .filter(name -> !name.equals(Case.INTERCEPT))
              .toArray(String[]::new);
      for (int k = n / 20; k >= 0; k--) {
        table.get(pick(names))[random.nextInt(n)] = Double.NaN;
      }
    }
  }

  private void add(double[] values) {
    String name = "x" + (1 + predictors.stream().filter(known -> known.startsWith("x")).count());
    predictors.add(name);
    table.put(name, values);
  }

  private String anyPredictor() {
    return pick(predictors.stream().filter(name -> name.startsWith("x")).toArray(String[]::new));
  }

  /** Returns a rough scale from the first rows, or 1 if they are alike. */
  private static double spread(double[] values) {
    double sum = 0;
    int count = Math.min(12, values.length);
    for (int i = 1; i < count; i++) {
      sum += Math.abs(values[i] - values[0]);
    }
    return sum > 0 ? sum / count : 1;
  }

  private double[] codes(int levels) {
    return each(i -> random.nextInt(levels));
  }

  private double[] each(IntToDoubleFunction value) {
    return IntStream.range(0, n).mapToDouble(value).toArray();
  }

  private boolean maybe(double probability, String feature) {
    boolean chosen = random.nextDouble() < probability;
    if (chosen) {
      features.add(feature);
    }
    return chosen;
  }

  @SafeVarargs
  private <T> T pick(T... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
