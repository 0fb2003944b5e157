from rest_framework.routers import SimpleRouter

from incidents.api.accountability import views

router = SimpleRouter()
router.register("incidents", views.IncidentAccountabilityViewSet, "incident")
router.register("crews", views.CrewAnswerViewSet, "crew")
router.register("emergencies", views.EmergencyViewSet, "emergency")
router.register("orders", views.OrderVoidingViewSet, "order")
router.register("pars", views.ParViewSet, "par")
router.register("measures", views.MeasureViewSet, "measure")

urlpatterns = router.urls
