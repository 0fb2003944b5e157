from rest_framework.routers import SimpleRouter

from incidents.api import incidents, orders

router = SimpleRouter()
router.register("incidents", incidents.IncidentViewSet, "incident")
router.register("crews", incidents.CrewViewSet, "crew")
router.register("divisions", incidents.DivisionViewSet, "division")
router.register("incident-channels", incidents.IncidentChannelViewSet, "incident-channel")
router.register("orders", orders.OrderViewSet, "order")
router.register("outputs", orders.OutputViewSet, "output")
router.register("readiness", orders.ReadinessViewSet, "readiness")

urlpatterns = router.urls
