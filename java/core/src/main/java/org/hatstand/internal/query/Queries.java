package org.hatstand.internal.query;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.hatstand.internal.model.Facet;
import org.hatstand.internal.model.Facet.AllCoefficients;
import org.hatstand.internal.model.Facet.ExactDeletions;
import org.hatstand.internal.model.Facet.FamilyResiduals;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.Facet.Instruments;
import org.hatstand.internal.model.Facet.Likelihood;
import org.hatstand.internal.model.Facet.Predictions;
import org.hatstand.internal.model.Facet.Refits;
import org.hatstand.internal.request.Registry;
import org.hatstand.internal.request.Request;

/** The queries that a request can name, and the facets that each needs of the model. */
public final class Queries {
  private static final Registry<Query<?>> READERS = new Registry<>("query");
  private static final Map<Class<?>, Requirements> NEEDS = new ConcurrentHashMap<>();

  /** What a refusal calls a query, and what the model must offer. */
  record Requirements(String name, List<Class<? extends Facet>> facets) {}

  static {
    add("about", About.class, About::from);
    add("check_shape", InputCheck.class, InputCheck::shape);
    add("check_factor", InputCheck.class, InputCheck::factor);
    add("check_text", InputCheck.class, InputCheck::text);
    add("measures", Measures.class, Measures::from);
    add("model", ModelQuery.class, request -> new ModelQuery());
    add("remarks", RemarksQuery.class, request -> new RemarksQuery());
    add("verdict", Verdict.class, Verdict::from, HatMatrix.class);
    add("flags", Flags.class, Flags::from, HatMatrix.class);
    add("outlier_test", OutlierTestQuery.class, OutlierTestQuery::from, HatMatrix.class);
    add("cooks_p_value", CooksPValue.class, request -> new CooksPValue(), ExactDeletions.class);
    add("intervals", Intervals.class, Intervals::from);
    add("covariances", CovarianceQuery.class, request -> new CovarianceQuery());
    add("likelihood", LikelihoodQuery.class, request -> new LikelihoodQuery(), Likelihood.class);
    add("residuals", Residuals.class, request -> new Residuals(), FamilyResiduals.class);
    add("stability", StabilityQuery.class, StabilityQuery::from, Refits.class);
    add(
        "checks",
        ChecksQuery.class,
        request -> new ChecksQuery(null),
        HatMatrix.class,
        Predictions.class);
    add("first_stage", FirstStageQuery.class, FirstStageQuery::from, Instruments.class);
    add("without", Without.class, Without::from);
    add("by_group", ByGroup.class, ByGroup::from, Refits.class);
    add(
        "masked_outliers",
        MaskedOutliers.class,
        MaskedOutliers::from,
        ExactDeletions.class,
        AllCoefficients.class);
    add("fragility", FragilityQuery.class, FragilityQuery::from, Refits.class, HatMatrix.class);
    add("robustness", RobustnessQuery.class, RobustnessQuery::from);
    add("robustness_table", RobustnessTableQuery.class, RobustnessTableQuery::from);
    add("summary", SummaryQuery.class, SummaryQuery::from);
    add("plot", Plot.class, Plot::from, HatMatrix.class);
    add("report", ReportQuery.class, ReportQuery::from, HatMatrix.class);
  }

  private Queries() {}

  /** Adds a query, with the way to read its settings from a request. */
  @SafeVarargs
  @SuppressWarnings("varargs") // The array is only copied.
  public static <Q extends Query<?>> void add(
      String name, Class<Q> type, Function<Request, Q> reader, Class<? extends Facet>... facets) {
    READERS.add(name, reader);
    NEEDS.put(type, new Requirements(name, List.of(facets)));
  }

  static Requirements needs(Query<?> query) {
    return NEEDS.get(query.getClass());
  }

  /** Returns the queries that a key lists, each with its own settings read. */
  public static List<Query<?>> read(String key, Request request) {
    return request.list(key).stream().<Query<?>>map(name -> READERS.read(name, request)).toList();
  }
}
