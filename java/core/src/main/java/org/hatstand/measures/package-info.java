/** The influence measures and the model's statistics. */
package org.hatstand.measures;
