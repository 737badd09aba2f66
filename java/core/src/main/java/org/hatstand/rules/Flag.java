package org.hatstand.rules;

/**
 * One row that breaks one rule.
 *
 * @param row the row's position in the input, from 0
 * @param rule the rule, with its measure, threshold and source
 * @param value the row's value of the measure
 */
public record Flag(long row, Rule rule, double value) {}
