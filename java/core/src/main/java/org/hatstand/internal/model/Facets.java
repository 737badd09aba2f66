package org.hatstand.internal.model;

import java.util.Collection;
import java.util.Optional;
import java.util.function.Function;
import org.hatstand.internal.model.Facet.Refits;

/**
 * The {@linkplain Facet facets} that a model offers, each with the way to get it from a fit, so
 * that none can be promised and not given. Immutable.
 *
 * @param <E> the class of the fits
 */
public final class Facets<E> {
  private final Class<E> fits;
  private final Class<? extends Facet> type;
  private final Function<? super E, ? extends Facet> source;

  /** Null at the end of the list, which holds no facet. */
  private final Facets<E> others;

  private Facets(
      Class<E> fits,
      Class<? extends Facet> type,
      Function<? super E, ? extends Facet> source,
      Facets<E> others) {
    this.fits = fits;
    this.type = type;
    this.source = source;
    this.others = others;
  }

  public static <E> Facets<E> of(Class<E> fits) {
    return new Facets<>(fits, null, null, null);
  }

  /** Returns what any model has that can be fitted again. */
  public static <E extends Estimate> Facets<E> refitting(Class<E> fits) {
    return of(fits)
        .with(
            Refits.class,
            fit -> new LiteralRefits(fit.model(), fit.counts().rows(), fit.terms().width()));
  }

  private record LiteralRefits(Model model, double cost) implements Refits {
    LiteralRefits(Model model, long rows, int columns) {
      this(model, Refits.usualCost(rows, columns));
    }
  }

  public <F extends Facet> Facets<E> with(Class<F> facet, Function<? super E, F> ofFit) {
    return new Facets<>(fits, facet, ofFit, this);
  }

  /** Returns these facets and those of a part of the fit. */
  public <P> Facets<E> and(Facets<P> ofPart, Function<E, P> part) {
    return ofPart.others == null
        ? this
        : new Facets<>(fits, ofPart.type, ofPart.source.compose(part), and(ofPart.others, part));
  }

  public boolean hasAll(Collection<Class<? extends Facet>> wanted) {
    for (Class<? extends Facet> facet : wanted) {
      if (entry(facet).others == null) {
        return false;
      }
    }
    return true;
  }

  <F extends Facet> Optional<F> find(Class<F> facet, Object fit) {
    Facets<E> entry = entry(facet);
    return entry.others == null
        ? Optional.empty()
        : Optional.of(facet.cast(entry.source.apply(fits.cast(fit))));
  }

  private Facets<E> entry(Class<? extends Facet> facet) {
    return others == null || type == facet ? this : others.entry(facet);
  }
}
