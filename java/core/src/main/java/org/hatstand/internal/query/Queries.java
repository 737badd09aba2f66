package org.hatstand.internal.query;

import java.util.List;
import org.hatstand.internal.request.Registry;
import org.hatstand.internal.request.Request;

/** The queries that a request can name. */
public final class Queries {
  /** One line per query. */
  public static final Registry<Query<?>> REGISTRY =
      new Registry<Query<?>>("query")
          .add(About.NAME, About::from)
          .add("check_shape", InputCheck::shape)
          .add("check_factor", InputCheck::factor)
          .add("check_text", InputCheck::text)
          .add(Measures.NAME, Measures::from)
          .add(ModelQuery.NAME, request -> new ModelQuery())
          .add(RemarksQuery.NAME, request -> new RemarksQuery())
          .add(Verdict.NAME, Verdict::from)
          .add(Flags.NAME, Flags::from)
          .add(OutlierTest.NAME, OutlierTest::from)
          .add(CooksPValue.NAME, request -> new CooksPValue())
          .add(Intervals.NAME, Intervals::from)
          .add(Likelihood.NAME, request -> new Likelihood())
          .add(Residuals.NAME, request -> new Residuals())
          .add(StabilityQuery.NAME, StabilityQuery::from)
          .add(ChecksQuery.NAME, request -> new ChecksQuery(null))
          .add(Without.NAME, Without::from)
          .add(ByGroup.NAME, ByGroup::from)
          .add(MaskedOutliers.NAME, MaskedOutliers::from)
          .add(FragilityQuery.NAME, FragilityQuery::from)
          .add(SummaryQuery.NAME, SummaryQuery::from)
          .add(Plot.NAME, Plot::from)
          .add(ReportQuery.NAME, ReportQuery::from);

  private Queries() {}

  /** Returns the queries that a key lists, each with its own settings read. */
  public static List<Query<?>> read(String key, Request request) {
    return request.list(key).stream().<Query<?>>map(name -> REGISTRY.read(name, request)).toList();
  }
}
