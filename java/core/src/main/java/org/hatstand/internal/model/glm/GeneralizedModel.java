package org.hatstand.internal.model.glm;

import java.util.Set;
import java.util.stream.Collectors;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.Quantity;

/** What a generalized linear model is, whoever has fitted it. */
interface GeneralizedModel extends Model {
  @Override
  default String kind() {
    return "a generalized linear model";
  }

  /** Programs count on the columns of "all", which never had the fitted values. */
  @Override
  default Set<Quantity> listed() {
    return offers().stream()
        .filter(quantity -> quantity != Quantity.FITTED_VALUES)
        .collect(Collectors.toSet());
  }
}
