"""CreditRisk+ on a finite portfolio: gamma factors and Poisson defaults."""
