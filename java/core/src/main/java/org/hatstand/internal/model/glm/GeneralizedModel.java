package org.hatstand.internal.model.glm;

import java.util.List;
import java.util.Set;
import org.hatstand.internal.model.Facet;
import org.hatstand.internal.model.Facet.Predictions;
import org.hatstand.internal.model.LinearStep;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.rows.RowBlock;

/** What a generalized linear model is, whoever has fitted it. */
interface GeneralizedModel extends Model {
  /** Returns the step that each iteration solves. */
  LinearStep step();

  /** Returns the fitter's own φ, or NaN to leave it to the definition. */
  double dispersion();

  /** Returns how the residuals are scaled. */
  Definition definition();

  /** Returns the model that refits it; null if its family or link is not known. */
  Glm glm();

  /** Makes one thread's way from an estimate's rows to those of its last step. */
  Linearization newLinearization(GlmEstimate fit);

  /** Turns a tile into the step's, with the roles of {@link ImportedGlm#RESULTS} beside it. */
  interface Linearization {
    RowBlock of(RowBlock rows, int first, int size);
  }

  @Override
  default String kind() {
    return "a generalized linear model" + (glm() == null ? " of unknown family or link" : "");
  }

  @Override
  default List<Grouping> absorbed() {
    return step().absorbed();
  }

  /** Programs count on the columns of "all", which never had the fitted values. */
  @Override
  default Set<Class<? extends Facet>> unlisted() {
    return Set.of(Predictions.class);
  }
}
