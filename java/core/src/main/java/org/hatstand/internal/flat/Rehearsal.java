package org.hatstand.internal.flat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CancellationException;
import org.hatstand.internal.request.Request;
import org.hatstand.rows.InputException;

/**
 * Fits made-up data, so that classes are loaded and loops compiled before the user's data come. No
 * result depends on how far it has got.
 */
public final class Rehearsal {
  private static final String FIT = "query measures measure default query model query remarks";
  private static final int LEVELS = 12, ROUNDS = 6;

  private static volatile Thread running;

  private Rehearsal() {}

  /** Rehearses on a spare thread while a front end prepares its first request. */
  public static void begin() {
    if (Runtime.getRuntime().availableProcessors() > 1) {
      Thread thread = new Thread(Rehearsal::untilStopped, "hatstand-rehearsal");
      thread.setDaemon(true);
      running = thread;
      thread.start();
    }
  }

  /** Gives way to a real request. */
  static void stop() {
    Thread thread = running;
    running = null;
    if (thread != null) {
      thread.interrupt();
    }
  }

  private static void untilStopped() {
    try {
      ask(FIT, 20, false);
      for (int round = 0; round < ROUNDS; round++) {
        ask(FIT, 30_000, true);
      }
    } catch (CancellationException | InputException stoppedOrBadSetting) {
      // The first real request reports a bad setting, where the user can see it.
    }
  }

  /** Goes through the usual models and questions, for a {@link ClassArchive}. */
  public static void main(String[] none) {
    String questions = FIT + " query summary query stability";
    ask(questions + " query plot", 20, false);
    ask(questions + " query verdict", 30_000, true);
    ask(questions + " vcov HC1", 300, true);
    ask(questions + " family binomial", 300, true);
    ask(questions + " absorb unit absorb year cluster unit", 30_000, false);
  }

  private static void ask(String words, int rows, boolean withFactor) {
    SplittableRandom random = new SplittableRandom(1);
    double[] x = new double[3 * rows], y = new double[rows];
    double[] unit = new double[rows], year = new double[rows];
    for (int i = 0; i < rows; i++) {
      for (int at = i; at < x.length; at += rows) {
        x[at] = random.nextDouble();
      }
      y[i] = words.contains("binomial") ? random.nextInt(2) : x[i] + 1 / random.nextDouble(0.01, 1);
      y[i] = i % 97 == 13 ? Double.NaN : y[i];
      unit[i] = Math.floorDiv(i, LEVELS);
      year[i] = i % LEVELS;
    }
    Map<String, double[]> arrays = new HashMap<>(Map.of("x", x, "y", y));
    List<String> settings = new ArrayList<>(List.of((words + " threads 1").split(" ", -1)));
    if (words.contains("absorb")) {
      arrays.putAll(Map.of("absorb_1", unit, "absorb_2", year, "cluster_1", unit));
    } else {
      settings.addAll(List.of("add_intercept", "(Intercept)"));
    }
    if (withFactor) {
      arrays.put("factor_1", year);
      settings.addAll(List.of("factor_at", "3", "factor_width", Integer.toString(LEVELS - 1)));
      for (int j = 0; j < 2 + LEVELS; j++) {
        settings.addAll(List.of("name", "x" + j, "term_of", j < 3 ? "x" + j : "year"));
        settings.addAll(List.of("levels", j < 3 ? "0" : Integer.toString(LEVELS)));
      }
    }
    Dispatcher.dispatch(new Request(settings, new ArrayTransport(arrays)));
  }
}
