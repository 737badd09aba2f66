package org.hatstand;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/**
 * A simulation or a test of size, which {@code bin/check} runs and a plain {@code mvn test} skips.
 */
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
@EnabledIfSystemProperty(
    named = "hatstand.slow",
    matches = "true",
    disabledReason = "It is slow, and needs -Dhatstand.slow.")
public @interface Slow {}
