/** The linear model: one step of any kind, with exact deletion formulas. */
package org.hatstand.internal.model.gaussian;
