package org.hatstand.internal.robustness;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.hatstand.internal.findings.Unit;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.measures.Coefficient;
import org.hatstand.rows.InputException;

/**
 * What the queries found for one coefficient or combination.
 *
 * @param asked the name that it was asked for by, which may be that of a whole factor
 * @param line its estimate and test with all rows
 * @param whyNoTest why it has no p value, as a sentence, if it has none
 * @param bound how many rows it is proven to take at least to flip the sign; empty if not asked for
 * @param unknown the error for a name that means nothing in this model, or ""
 */
public record Examined(
    String asked,
    String term,
    Figure<Coefficient> line,
    Optional<String> whyNoTest,
    List<Deletions> deletions,
    Figure<Long> sign,
    Optional<Figure<Long>> bound,
    Figure<Long> significance,
    double limit,
    String unknown) {

  /** A result, or the sentence that says why there is none. */
  public record Figure<T>(Optional<T> value, String reason) {
    public static <T> Figure<T> of(T value) {
      return new Figure<>(Optional.of(value), "");
    }

    public static <T> Figure<T> lacking(String reason) {
      return new Figure<>(Optional.empty(), reason);
    }

    /** Takes a refusal for the reason. */
    public static <T> Figure<T> trying(Supplier<T> query) {
      try {
        return of(query.get());
      } catch (InputException refusal) {
        return lacking(refusal.getMessage());
      }
    }
  }

  /** The deletion of each unit of one kind. */
  public record Deletions(Unit unit, Figure<Sensitivity> found) {}

  /** Returns a term that a model has no estimate for. */
  public static Examined absent(String asked, String term, String reason, String unknown) {
    Figure<Long> none = Figure.lacking(reason);
    return new Examined(
        asked,
        term,
        Figure.lacking(reason),
        Optional.empty(),
        List.of(),
        none,
        Optional.empty(),
        none,
        Double.NaN,
        unknown);
  }
}
